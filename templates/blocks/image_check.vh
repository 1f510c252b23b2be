`ifndef SYNTHESIS
`ifndef ALTERA_RESERVED_QIS
    // Simulators only warn about a missing image, and then find nothing.
    integer file;
    initial begin
        if (HAS_IMAGE != 0) begin
            file = $fopen(IMAGE_FILE, "r");
            if (file == 0) begin
                $display("ERROR: the memory image %0s is missing: set MEM_PATH", IMAGE_FILE);
                $finish;
            end else begin
                $fclose(file);
            end
        end
    end
`endif
`endif
