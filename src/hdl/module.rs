//! Verilog modules, one to a file.

use askama::Template;
use rustc_hash::FxHashSet;

/// A module's name and the text of its file.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub text: String,
    /// The modules that it instantiates.
    parts: Vec<Module>,
}

/// A template's text. askama drops the last newline.
pub fn render(template: &impl Template) -> String {
    let text = template.render();
    text.expect("templates only format strings and numbers") + "\n"
}

impl Module {
    /// Takes a header comment and one module, and guards it against implicit nets.
    pub fn new(source: &str) -> Self {
        let (header, body) = (source.split_once("\nmodule "))
            .expect("a module's source has a header comment and then the module");
        let name = body.split([' ', '(', '\n']).next().unwrap_or_default();
        Self {
            name: name.to_owned(),
            text: format!(
                "{header}\n\n`default_nettype none\n\nmodule {}\n\n`default_nettype wire\n",
                body.trim_end()
            ),
            parts: Vec::new(),
        }
    }

    pub fn render(template: &impl Template) -> Self {
        Self::new(&render(template))
    }

    pub fn file_name(&self) -> String {
        format!("{}.v", self.name)
    }

    /// The same module, with more that it instantiates.
    pub fn over(mut self, parts: impl IntoIterator<Item = Module>) -> Self {
        self.parts.extend(parts);
        self
    }

    /// This module and all below it, once each, and each after those that it instantiates.
    pub fn flatten(self) -> Vec<Module> {
        let mut modules = Vec::new();
        self.append_to(&mut modules, &mut FxHashSet::default());
        modules
    }

    fn append_to(mut self, modules: &mut Vec<Module>, names: &mut FxHashSet<String>) {
        if names.insert(self.name.clone()) {
            for part in std::mem::take(&mut self.parts) {
                part.append_to(modules, names);
            }
            modules.push(self);
        }
    }
}

/// Declares blocks: modules whose templates depend on nothing but the context. Each becomes a
/// function of that. In brackets stand the blocks that it instantiates, some only `if` a condition holds.
///
/// The caller writes the `derive`. askama names the files that it reads relative to the source that
/// has that word, and the compiler looks for them relative to the caller's.
macro_rules! declare_blocks {
    (#[$derive:meta] $top:ident; $(
        $visibility:vis $name:ident = $path:literal $([$($($part:ident)::+ $(if $condition:expr)?),+])?;
    )+) => {$(
        $visibility fn $name($top: &$crate::hdl::Context) -> $crate::hdl::Module {
            #[$derive]
            #[template(path = $path)]
            struct Block<'a> {
                top: &'a $crate::hdl::Context,
            }
            $crate::hdl::Module::render(&Block { top: $top })
                $($(.over(Some($top)$(.filter(|_| $condition))?.map($($part)::+)))+)?
        }
    )+};
}
pub(crate) use declare_blocks;
