//! The benchmark's page has the figures of its stored result, and no others in its tables.

// These are the benchmark's own, which uses all of them.
#[allow(dead_code)]
#[path = "../benches/benchmark/page.rs"]
mod page;
#[path = "../benches/benchmark/results.rs"]
mod results;

#[test]
fn the_page_is_what_the_benchmark_writes() {
    let (text, figures) = (
        std::fs::read_to_string(page::PAGE).unwrap(),
        results::read(),
    );
    assert!(
        page::filled(&text, &figures) == text,
        "`cargo bench -- page` writes it"
    );
    for figure in &figures {
        let marker = format!("<!-- {}: ", figure.table);
        assert!(text.contains(&marker), "the page has no {marker}");
    }
}

#[test]
fn a_figure_has_three_digits_or_is_whole() {
    let spelled = [
        0.0481, 7.96, 33.21, 136.5001, 999.0, 1716.0, 591_120.0, -0.9, -1234.0,
    ]
    .map(page::spelled);
    let expected = [
        "0.048", "7.96", "33.2", "137", "999", "1,716", "591,120", "-0.90", "-1,234",
    ];
    assert_eq!(spelled, expected);
}
