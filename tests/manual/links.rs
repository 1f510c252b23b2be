//! Every link leads somewhere.

use crate::pages;

fn anchor(heading: &str) -> String {
    let kept = heading
        .chars()
        .filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    String::from_iter(kept)
        .trim()
        .to_lowercase()
        .replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut checked = 0;
    for (page, text) in pages() {
        let links = text
            .split("](")
            .skip(1)
            .map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let target = std::fs::read_to_string(path).unwrap_or_default();
            let mut headings = target.lines().filter(|line| line.starts_with('#'));
            let is_there = wanted.is_empty() || headings.any(|heading| anchor(heading) == wanted);
            assert!(!target.is_empty() && is_there, "{}: {link}", page.display());
            checked += 1;
        }
    }
    assert!(checked > 150);
}
