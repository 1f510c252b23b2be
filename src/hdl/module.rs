//! Verilog modules, one to a file.

use askama::Template;

/// A module's name and the text of its file.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub text: String,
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
        }
    }

    pub fn render(template: &impl Template) -> Self {
        Self::new(&render(template))
    }

    pub fn file_name(&self) -> String {
        format!("{}.v", self.name)
    }

    /// This module, after those of `library` that it needs, directly or not.
    pub fn with_submodules(self, mut library: Vec<Module>) -> Vec<Module> {
        let mut used = vec![self];
        let mut next = 0;
        while let Some(module) = used.get(next) {
            // An instance starts its line with the module's name.
            let starts: rustc_hash::FxHashSet<&str> = (module.text.lines())
                .filter_map(|line| line.split_whitespace().next())
                .collect();
            let needed: Vec<_> =
                (library.extract_if(.., |other| starts.contains(other.name.as_str()))).collect();
            used.extend(needed);
            next += 1;
        }
        used.reverse();
        used
    }
}

/// The modules of templates that depend on nothing but the context.
///
/// The caller writes the `derive`. askama names the files that it reads relative to the source that
/// has that word, and the compiler looks for them relative to the caller's.
macro_rules! static_modules {
    (#[$derive:meta] $top:expr; $($path:literal),+ $(,)?) => {
        vec![$({
            #[$derive]
            #[template(path = $path)]
            struct Static<'a> {
                top: &'a $crate::hdl::Context,
            }
            $crate::hdl::Module::render(&Static { top: $top })
        }),+]
    };
}
pub(crate) use static_modules;
