//! Turns a rust-hdl block into one plain module.

use std::fmt::Write;

use rust_hdl::core::module_defines::ModuleDefines;
use rust_hdl::prelude::Block;

use crate::hdl::Module;

/// rust-hdl makes a module of each register, and passes it the clock through a procedural
/// assignment. Here each register becomes a `_reg` and `_next` pair on the block's own clock.
pub fn emit(name: &str, header: &str, mut block: impl Block) -> Module {
    block.connect_all();
    let mut defines = ModuleDefines::default();
    block.accept(name, &mut defines);
    let text = defines.defines();
    let lines = (text.lines())
        .skip_while(|line| !line.starts_with(&format!("module {name}(")))
        .take_while(|line| !line.starts_with("endmodule"));

    let mut body = String::new();
    let mut updates = String::new();
    let mut in_instances = false;
    for line in lines {
        match line.trim() {
            "// Sub module instances" => in_instances = true,
            "// Update code" => in_instances = false,
            _ => {}
        }
        if in_instances || line.contains("$clock") || line.trim().starts_with("//") {
            continue;
        }
        let mut line = line.trim_end().replace("  ;", ";").replace(",", ", ");
        if let Some(declaration) = line.trim().strip_suffix("$q;")
            && let Some(register) = declaration.strip_prefix("wire ")
        {
            let bare = register.rsplit(' ').next().unwrap_or_default();
            let _ = writeln!(updates, "        {bare}_reg <= {bare}_next;");
            line = format!("    reg {register}$q;");
        }
        body += &line.replace("$q", "_reg").replace("$d", "_next");
        body.push('\n');
    }
    let (body, reset) = without_reset(body.trim_end());
    Module::new(&format!(
        "{header}\n{body}\n\n    always @(posedge clk) begin\n{updates}{reset}    end\n\nendmodule"
    ))
}

/// Takes the reset out of a block's logic, and gives it as it stands in the clocked block. In
/// SystemVerilog, a reset that is high from its declaration on would never wake the logic.
fn without_reset(body: &str) -> (String, String) {
    const START: &str = "        if (rst) begin\n";
    const END: &str = "\n        end\n";
    let (before, rest) = body.split_once(START).expect("every block has a reset");
    let (reset, after) = rest.split_once(END).expect("its reset ends");
    let reset = reset.replace("_next = ", "_reg <= ");
    (format!("{before}{after}"), format!("{START}{reset}{END}"))
}
