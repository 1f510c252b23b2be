// OpenNIC's build needs this file. {= top =} is alone on the box's bus, so there is no address map.
