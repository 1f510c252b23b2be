# The clock of {= top =} when it is built alone. Inside a design, that design's own clock serves.
create_clock -name clk -period {= folder.period() =} [get_ports clk]
derive_clock_uncertainty
