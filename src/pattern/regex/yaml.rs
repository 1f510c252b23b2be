//! A YAML file's regexes have the syntax of Rust's `regex` crate, with the assertions of PCRE.

use regex_syntax::ast::{self, AssertionKind, Ast};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Hir, Look};

use super::{Assertion, MAX_NESTING, tree};

/// The looks that are written alike in both.
const SHARED: [Look; 6] = [
    Look::Start,
    Look::StartLF,
    Look::End,
    Look::EndLF,
    Look::WordAscii,
    Look::WordAsciiNegate,
];

/// Gives nothing for a regex that isn't in this syntax.
pub fn parse(source: &str, nocase: bool) -> Option<Hir> {
    let translate = |ast: &Ast| {
        let mut builder = TranslatorBuilder::new();
        builder.unicode(false).utf8(false).case_insensitive(nocase);
        builder.build().translate(source, ast).ok()
    };
    let mut parser = ast::parse::ParserBuilder::new();
    let parsed = parser.nest_limit(MAX_NESTING as u32).build().parse(source);
    let mut ast = parsed.ok()?;
    let hir = translate(&ast)?;
    let looks = hir.properties().look_set();
    if !looks.iter().all(|look| SHARED.contains(&look)) {
        return None;
    }
    if !looks.contains(Look::End) {
        return Some(hir);
    }
    // The crate makes one look of `$` and `\z`, so `\z` goes through it as another.
    disguise_text_ends(&mut ast);
    let for_look = |look| match look {
        Look::End => Assertion::EndOrFinalNewline.hir(),
        _ if SHARED.contains(&look) => Hir::look(look),
        _ => Assertion::End.hir(),
    };
    Some(tree::rebuilt(&translate(&ast)?, false, &for_look))
}

fn disguise_text_ends(ast: &mut Ast) {
    match ast {
        Ast::Assertion(assertion) if assertion.kind == AssertionKind::EndText => {
            assertion.kind = AssertionKind::WordBoundaryEndHalf;
        }
        Ast::Repetition(repetition) => disguise_text_ends(&mut repetition.ast),
        Ast::Group(group) => disguise_text_ends(&mut group.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(disguise_text_ends),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(disguise_text_ends),
        _ => {}
    }
}
