    // A frame's headers: its protocol as the framer numbers them, and then its fields.
    localparam PROTOCOL = 0;
    localparam SOURCE_PORT = 2;
    localparam DESTINATION_PORT = 18;
    localparam CONTROL = 34;
    localparam IP_PROTOCOL = 50;
    localparam [1:0] UNPARSED = 0, ICMP = 3;
