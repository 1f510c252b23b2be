//! `--register-window`.

use crate::common::Sandbox;

#[test]
fn every_engine_is_loaded_and_updated_through_4_kb() {
    for engine in ["bitsplit", "bfsm", "tcam -m 1", "hybrid --report rules"] {
        let sandbox = Sandbox::new();
        let flags = format!("--engine {engine} --loadable --max-length 15 --register-window");
        let sets = ["alpha\ngamma\n", "alpha\nbeta\n"].map(String::from);
        let scripts = sandbox.chain_of_updates(&flags, &sets);
        for script in ["0/load.bus", "1/update.bus"] {
            let text = sandbox.read(script);
            let mut addresses = text
                .lines()
                .skip(1)
                .map(|step| step.split(' ').nth(1).unwrap());
            assert!(addresses.all(|address| address.len() <= 3), "{engine}");
        }
        let inputs = sandbox.packets(&["alpha beta gamma"; 8]);
        sandbox
            .run_with(
                &format!("sim 0 --simulator icarus {scripts} --input"),
                &inputs,
            )
            .ok();
        // The first core's tables are replaced whole, so every word must arrive.
        let loaded = sandbox
            .run("sim 0 --load 1/load.bus --input p0")
            .ok()
            .stdout;
        assert_eq!(loaded, sandbox.run("scan --core 1 --input p0").ok().stdout);
        assert!(
            loaded.contains("beta") && !loaded.contains("gamma"),
            "{loaded}"
        );
    }
}
