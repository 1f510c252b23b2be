//! The report, in a real browser. `PATGEN_PAGES` names a folder to keep its pages in, to look at.

mod common;

use common::{Sandbox, engines};

const WIDTHS: [usize; 2] = [1100, 360];

/// Puts the faults of each frame's page, one a line, in place of this one's.
const INSPECTION: &str = r#"
    function faults(frame) {
        const page = frame.contentDocument;
        const all = selector => [...page.querySelectorAll(selector)];
        const isBroken = element => {
            const range = page.createRange();
            range.selectNodeContents(element);
            return range.getClientRects().length > 1;
        };
        const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
        const labels = all('circle + text').map(label => label.getBoundingClientRect());
        return Object.entries({
            'scrolls sideways': page.documentElement.scrollWidth > frame.width,
            'breaks a number or a name': all('td.n, .name').some(isBroken),
            'has labels on top of each other': labels.some(a => labels.some(b => a !== b && overlap(a, b))),
            'shows nothing inside the engine': all('figure.own .blocks li').length < 4,
            'has markup from a rule': all('script, img').length > 0,
        }).filter(fault => fault[1]).map(fault => `${frame.title} ${fault[0]}`);
    }
    onload = () => {
        const frames = [...document.querySelectorAll('iframe')];
        document.body.textContent = [`${frames.length} pages`, ...frames.flatMap(faults)].join('\n');
    };
"#;

fn assert_well_laid_out(sandbox: &Sandbox, cores: &[String]) {
    let mut page = format!("<!doctype html><script>{INSPECTION}</script><body>");
    for core in cores {
        for width in WIDTHS {
            page += &format!(
                "<iframe title='{core} at {width}' src={core}/report.html width={width}></iframe>"
            );
        }
        if let Some(folder) = std::env::var_os("PATGEN_PAGES") {
            let kept = std::path::Path::new(&folder).join(format!("{core}.html"));
            std::fs::copy(sandbox.path(&format!("{core}/report.html")), kept).unwrap();
        }
    }
    sandbox.write("all.html", page);
    // Chromium's own sandbox doesn't start for root.
    let as_root = sandbox.tool("", "id -u").stdout.trim() == "0";
    let line = format!(
        "chromium --headless {} --disable-gpu --disable-background-networking --disable-component-update \
         --no-first-run --user-data-dir=profile --allow-file-access-from-files --dump-dom all.html",
        if as_root { "--no-sandbox" } else { "" }
    );
    let shown = sandbox.tool("", &line).ok().stdout;
    let body = shown.split_once("<body>").unwrap().1;
    let expected = format!("{} pages</body></html>", cores.len() * WIDTHS.len());
    assert_eq!(body.trim(), expected);
}

#[test]
fn every_engine_and_a_core_with_rules_and_connections_read_well_wide_and_narrow() {
    let sandbox = Sandbox::new();
    sandbox.copy("rules.txt", "rules");
    sandbox.copy("examples/nic/today.rules", "today.rules");
    sandbox.copy("examples/nic/nic.yaml", "nic.yaml");
    let name = "<script>document.title='ran'</script>";
    let markup =
        format!("patterns:\n- {{name: \"{name}\", text: '<img src=x>'}}\n- regex: 'a[0-9]{{20}}'");
    sandbox.write("markup.yaml", markup);
    let plain = |engine: String| {
        let line = format!("rules --engine {engine} --bytes-per-cycle 4 --target ecp5-85k");
        (engine, line)
    };
    let others = [
        ("nic", "today.rules --project nic.yaml"),
        (
            "mixed",
            "markup.yaml --engine bfsm --regex-engine nfa --loadable",
        ),
    ];
    let others = others.map(|(core, line)| (core.to_owned(), line.to_owned()));
    let cores = Vec::from_iter(engines().into_iter().map(plain).chain(others));
    for (core, line) in &cores {
        sandbox.run(&format!("verilog -o {core} {line}")).ok();
        sandbox.run(&format!("report {core}")).ok();
    }
    assert_well_laid_out(
        &sandbox,
        &Vec::from_iter(cores.into_iter().map(|core| core.0)),
    );

    for (core, part) in [
        ("bitsplit", "tile for bits"),
        ("bitsplit", "4 lanes of 1 byte"),
        ("tcam", "priority encoder"),
        ("nic", "Inside the rule tables"),
        ("nic", "evictions"),
        ("mixed", "island 0"),
        ("mixed", "document.title="),
    ] {
        assert!(
            sandbox.read(&format!("{core}/report.html")).contains(part),
            "{core}: {part}"
        );
    }
}

/// The text of each row of a table, with a bar between its cells.
fn rows(page: &str, table: &str) -> Vec<String> {
    let (_, rest) = page.split_once(&format!("<table id=\"{table}\">")).unwrap();
    let rows = rest.split_once("</table>").unwrap().0.split("<tr>").skip(2);
    let text =
        |cell: &str| String::from_iter(cell.split('<').map(|part| part.split_once('>').unwrap().1));
    let cells = |row: &str| {
        Vec::from_iter(
            row.split("<td")
                .skip(1)
                .map(|cell| text(cell).trim().to_owned()),
        )
    };
    rows.map(|row| cells(row).join("|")).collect()
}

#[test]
fn a_capture_shows_where_the_cycles_go_and_which_patterns_cause_them() {
    let sandbox = Sandbox::with_rules("b\naa\na\nnever\n");
    sandbox.write("input", "a".repeat(5000) + "b");
    sandbox.run("verilog rules --engine bitsplit").ok();
    sandbox.run("report --input input").ok();
    let page = sandbox.read("rtl_out/report.html");
    assert_eq!(
        rows(&page, "busiest"),
        ["2|a|5000|5000", "1|aa|4999|4999", "0|b|1|1"]
    );
    let loads = rows(&page, "loads");
    for load in [
        "bitsplit engine, taking beats|50%|",
        "bitsplit engine, checking and giving hits|100%|",
    ] {
        assert!(loads.iter().any(|own| own == load), "{loads:?}");
    }
    // Tables this small are in logic, which is never "full".
    assert!(
        rows(&page, "tables")
            .iter()
            .all(|row| row.ends_with("LUTs|") || row.ends_with("LUT|"))
    );
}
