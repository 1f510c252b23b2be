// Plays packets into the core and writes down its records. Run it in the core's folder.
//
//   +gaps=P      leave the input idle in P cycles of 100
//   +stalls=P    hold the output back in P cycles of 100
//   +seed=N      for both
//   +reset=N     reset the core in cycle N, and start again
//   +most=N      stop a core that gives more than N records
//   +waves       write {= crate::bundle::TESTBENCH =}/waves.vcd
//
// Its last line starts with PASS or FAIL.
module {= top =}_testbench
`ifdef EXTERNAL_CLOCK
(
    input wire clk
);
`else
;
    reg clk = 1'b0;
    always #5 clk = !clk;
`endif

    localparam CHANNELS = {= spec.channels =};
    localparam BYTES = {= spec.bytes_per_cycle =};
    localparam USER_BITS = {= spec.user_bits.max(1) =};
    localparam FLOW_BITS = {= spec.tid_bits().max(1) =};
    localparam GROUPS = {= spec.groups.len().max(1) =};
    localparam RECORDS = {= spec.records_per_cycle =};
    localparam MAY_LOSE = {= u8::from(self.may_lose()) =};
    // Cycles without a transfer after which the core has hung, and cycles to wait for strays.
    localparam PATIENCE = {= self.patience() =};
    localparam AFTERMATH = 200;

    integer    gaps, stalls, seed;
    reg [63:0] reset_at, most;
    initial begin
        if (!$value$plusargs("most=%d", most)) most = ~64'd0;
        if (!$value$plusargs("gaps=%d", gaps)) gaps = 0;
        if (!$value$plusargs("stalls=%d", stalls)) stalls = 0;
        if (!$value$plusargs("seed=%d", seed)) seed = 1;
        if (!$value$plusargs("reset=%d", reset_at)) reset_at = 0;
`ifndef NO_WAVES
        if ($test$plusargs("waves")) begin
            $dumpfile("{= crate::bundle::TESTBENCH =}/waves.vcd");
            $dumpvars(0, dut);
        end
`endif
    end

    // Reset lasts one cycle, the first.
    reg rst = 1'b1;
{%- for port in ports %}
    wire {= port.range() =} {= port.name =};
{%- endfor %}
{%- if spec.user_bits == 0 %}
    wire [CHANNELS-1:0] s_axis_tuser;
    wire [CHANNELS-1:0] m_axis_tuser = 0;
{%- endif %}
{%- if spec.flows.is_none() %}
    wire [CHANNELS-1:0] s_axis_tid, s_flow_start;
    wire [CHANNELS-1:0] m_axis_tid = 0;
{%- endif %}
{%- if spec.groups.is_empty() %}
    wire [CHANNELS-1:0] s_groups;
{%- endif %}
{%- if spec.records_per_cycle == 1 %}
    wire [CHANNELS*8-1:0] m_axis_tkeep = {CHANNELS{8'hff}};
{%- endif %}

    // Packets that have begun, and updates that have started and finished.
    reg  [31:0] begun;
    wire [31:0] started, updated;
    wire        go, played, moved, refused;
{% if spec.loadable %}
    assign {s_axil_araddr, s_axil_wstrb, s_axil_bready, s_axil_rready} = {s_axil_awaddr, 6'h3f};

    {= top =}_player player (
        .clk(clk), .rst(rst), .packets(begun), .go(go), .done(played),
        .started(started), .finished(updated), .moved(moved), .fault(refused),
        .address(s_axil_awaddr), .value(s_axil_wdata), .awvalid(s_axil_awvalid), .awready(s_axil_awready),
        .wvalid(s_axil_wvalid), .wready(s_axil_wready), .bresp(s_axil_bresp), .bvalid(s_axil_bvalid),
        .arvalid(s_axil_arvalid), .arready(s_axil_arready), .rdata(s_axil_rdata), .rvalid(s_axil_rvalid)
    );
{%- else %}
    assign {started, updated, moved, refused, go, played} = 3;
{%- endif %}

    {= top =} dut (
{%- for port in ports %}
        .{= port.name =}({= port.name =}),
{%- endfor %}
        .clk(clk),
        .rst(rst)
    );

    wire [CHANNELS-1:0] sent, open, faulty, begins;
    wire [CHANNELS-1:0] in_transfer = s_axis_tvalid & s_axis_tready;
    wire [CHANNELS-1:0] out_transfer = m_axis_tvalid & m_axis_tready;

    genvar channel;
    generate
        for (channel = 0; channel < CHANNELS; channel = channel + 1) begin : g_channel
            wire [2:0] faults;
            integer    unclosed;
            reg        was_ready, was_held, lowered, first;
            integer    log = 0;
            reg [8*64-1:0] name;

            {= top =}_source #(.CHANNEL(channel), .BYTES(BYTES), .USER_BITS(USER_BITS), .FIELD_BITS(GROUPS + 1 + FLOW_BITS)) source (
                .fields({s_groups[channel*GROUPS +: GROUPS], s_flow_start[channel], s_axis_tid[channel*FLOW_BITS +: FLOW_BITS]}),
                .clk(clk), .rst(rst), .go(go{% if spec.track.is_some() %} && was_ready{% endif %}), .gaps(gaps), .seed(seed), .done(sent[channel]),
                .tdata(s_axis_tdata[channel*BYTES*8 +: BYTES*8]),
                .tkeep(s_axis_tkeep[channel*BYTES +: BYTES]),
                .tuser(s_axis_tuser[channel*USER_BITS +: USER_BITS]),
                .tvalid(s_axis_tvalid[channel]), .tready(s_axis_tready[channel]), .tlast(s_axis_tlast[channel])
            );

            {= top =}_sink #(
                .CHANNEL(channel), .USER_BITS(USER_BITS), .FLOW_BITS(FLOW_BITS), .RECORDS(RECORDS), .MAY_LOSE(MAY_LOSE),
                .FIRST_ONLY({= u8::from(self.first_only()) =}), .RULES({= u8::from(self.reports_rules()) =}),
                .MOST_EXPECTED({= most_expected =})
            ) sink (
                .clk(clk), .rst(rst), .stalls(stalls), .seed(seed), .fault(faults[0]),
                .beat(m_axis_tdata[channel*RECORDS*64 +: RECORDS*64]), .tkeep(m_axis_tkeep[channel*RECORDS*8 +: RECORDS*8]),
                .tid(m_axis_tid[channel*FLOW_BITS +: FLOW_BITS]),
                .tuser(m_axis_tuser[channel*USER_BITS +: USER_BITS]),
                .tvalid(m_axis_tvalid[channel]), .tready(m_axis_tready[channel]), .tlast(m_axis_tlast[channel])
            );

            {= top =}_stream_checker #(.WIDTH(72*RECORDS + 2 + USER_BITS + FLOW_BITS), .ALWAYS_KNOWN(1)) port_checker (
                .clk(clk), .rst(rst), .fault(faults[1]),
                .valid(m_axis_tvalid[channel]), .ready(m_axis_tready[channel]),
                .data({
                    m_axis_tdata[channel*RECORDS*64 +: RECORDS*64], m_axis_tkeep[channel*RECORDS*8 +: RECORDS*8],
                    m_axis_tid[channel*FLOW_BITS +: FLOW_BITS], m_axis_tuser[channel*USER_BITS +: USER_BITS],
                    m_axis_tlast[channel], s_axis_tready[channel] ^ s_axis_tready[channel]
                })
            );

`ifdef NETLIST
            assign faults[2] = 1'b0;
`else
            // It watches the channel's first stream of hits, and the lanes that have a part in that.
            localparam JOINED = {= self.joined_lanes() =};

            {= top =}_engine_checker #(
                .LANES(JOINED), .ASCENDING({= u8::from(!spec.needs_only_first_hits() && spec.regex_engine.is_none()) =})
            ) engine_checker (
                .clk(clk), .rst(rst), .fault(faults[2]),
                .packet_ends(dut.g_channel[channel].channel.lane_valid[JOINED-1:0] & dut.g_channel[channel].channel.lane_ready[JOINED-1:0]
                    & dut.g_channel[channel].channel.lane_last[JOINED-1:0]),
                .hit_valid(dut.g_channel[channel].channel.hit_valid[0]), .hit_ready(dut.g_channel[channel].channel.hit_ready[0]),
                .hit_end(dut.g_channel[channel].channel.hit_end[31:0]), .hit_last(dut.g_channel[channel].channel.hit_last[0])
            );
`endif

            always @(posedge clk) begin
                unclosed <= unclosed + (in_transfer[channel] && s_axis_tlast[channel] ? 1 : 0)
                    - (out_transfer[channel] && m_axis_tlast[channel] ? 1 : 0);
                was_ready <= was_ready || s_axis_tready[channel];
                was_held <= was_held || !m_axis_tready[channel];
                lowered <= 1'b0;
                if (rst) begin
                    unclosed <= 0;
                    was_ready <= 1'b0;
                    was_held <= 1'b0;
                end else if (MAY_LOSE && was_ready && !was_held && !s_axis_tready[channel]) begin
                    $display("FAULT: channel %0d lowered s_axis_tready, though its output was ready", channel);
                    lowered <= 1'b1;
                end
            end

            // For each packet: the updates finished as it began, and those started as it closed.
            assign begins[channel] = in_transfer[channel] && first;

            always @(posedge clk) begin
                if (in_transfer[channel]) first <= s_axis_tlast[channel];
                if (rst) begin
                    first <= 1'b1;
                    if (log != 0) $fclose(log);
                    $sformat(name, "{= crate::bundle::TESTBENCH =}/updates_%0d.txt", channel);
                    log = $fopen(name, "w");
                end else if ({= u8::from(spec.loadable.clone()) =}) begin
                    if (begins[channel]) $fwrite(log, "began %0d\n", updated);
                    if (out_transfer[channel] && m_axis_tlast[channel]) $fwrite(log, "closed %0d\n", started);
                end
            end

            assign open[channel] = unclosed > 0;
            assign faulty[channel] = |faults || lowered || refused;
        end
    endgenerate

    // Cycles are counted from the first beat offered to the last beat in, and to the last record out.
    integer    quiet, finished;
    reg [63:0] now = 0;
    reg [63:0] cycle, input_cycles, cycles, records, stalled;
    wire       stuck = quiet == PATIENCE || records > most;

    function [31:0] ones(input [CHANNELS-1:0] bits);
        integer index;
        begin
            ones = 0;
            for (index = 0; index < CHANNELS; index = index + 1) ones = ones + {31'd0, bits[index]};
        end
    endfunction

    always @(posedge clk) begin
        begun <= begun + ones(begins);
        stalled <= stalled + {32'd0, ones(s_axis_tvalid & ~s_axis_tready)};
        now <= now + 1;
        rst <= now + 1 == reset_at;
        if (cycle != 0 || s_axis_tvalid != 0) cycle <= cycle + 1;
        if (in_transfer != 0) input_cycles <= cycle + 1;
        if (out_transfer != 0) cycles <= cycle + 1;
        if (out_transfer != 0) records <= records + 1;
        quiet <= in_transfer != 0 || out_transfer != 0 || moved ? 0 : quiet + 1;
        finished <= &sent && played && open == 0 ? finished + 1 : 0;
        if (rst) begin
            {cycle, input_cycles, cycles, records, stalled, begun} <= 0;
            quiet <= 0;
            finished <= 0;
        end else if (faulty != 0 || stuck || finished == AFTERMATH) begin
            if (quiet == PATIENCE) $display("FAULT: the core hung: no transfer in %0d cycles", PATIENCE);
            if (records > most) $display("FAULT: the core gives far more records than there are matches");
            $fflush;
            $display("%0s after %0d cycles, %0d of input, %0d stalled",
                     faulty == 0 && !stuck ? "PASS" : "FAIL", cycles, input_cycles, stalled);
            $finish;
        end
    end

endmodule
