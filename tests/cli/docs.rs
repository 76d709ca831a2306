//! The examples in the manual run as they are.
//!
//! A `seck` or `ml` block is a whole program: it must run, or be refused if it is marked `refused`. An `output` block
//! right after it is what it prints, to standard error if it is refused. In a `console` block, each line that begins
//! with `$ seck` is run at the top of the repository, and prints the lines after it. `rust` blocks are doctests, and an `rs`
//! block is a piece of one of the examples. A `dump,PASS` block is a piece of what that pass makes of [`TRACED`].

use std::fs;

use crate::*;

/// The program that the architecture page follows.
const TRACED: &str = "examples/triangle.ml";

/// The tag and text of each fenced block.
fn blocks(markdown: &str) -> Vec<(&str, &str)> {
    let fenced = markdown.split("\n```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap_or((block, ""))).collect()
}

fn check_console(page: &Path, text: &str) {
    for step in format!("\n{text}").split("\n$ ").skip(1) {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let words: Vec<&str> = line.split_whitespace().map(|word| word.trim_matches('\'')).collect();
        assert_eq!(words[0], "seck", "{}", page.display());
        let ran = seck(&words[1..], "");
        assert_eq!((ran.out + &ran.err).trim_end(), expected.trim_end(), "{}: {line}", page.display());
    }
}

fn unindented(text: &str) -> String {
    text.lines().map(str::trim_start).collect::<Vec<_>>().join("\n")
}

fn check_dump(pass: &str, text: &str) {
    let ran = match pass {
        "types" => seck(&["disasm", "--types", TRACED], ""),
        "native" if !cfg!(all(target_arch = "x86_64", target_os = "linux")) => return,
        _ => seck(&["disasm", "--after", pass, TRACED], ""),
    };
    assert!(unindented(&ran.out).contains(&unindented(text)), "`{pass}` does not print\n{text}\nbut\n{}", ran.out);
}

fn check_excerpt(page: &Path, text: &str) {
    let mut sources =
        files_in("examples/rules_service", "rs").into_iter().map(|file| fs::read_to_string(file).unwrap());
    let is_found = sources.any(|source| unindented(&source).contains(&unindented(text)));
    assert!(is_found, "{}: no example has\n{text}", page.display());
}

#[test]
fn every_example_in_the_manual_runs() {
    let mut checked = 0;
    for page in files_in("docs", "md").into_iter().chain([Path::new(ROOT).join("README.md")]) {
        let markdown = fs::read_to_string(&page).unwrap();
        let blocks = blocks(&markdown);
        for (nth, &(tag, text)) in blocks.iter().enumerate() {
            let (language, mark) = tag.split_once(',').unwrap_or((tag, ""));
            let ran = match language {
                "seck" => seck(&["run", "-"], text),
                "ml" => seck(&["run", "--ml", "-"], text),
                "console" => {
                    check_console(&page, text);
                    continue;
                }
                "dump" => {
                    check_dump(mark, text);
                    continue;
                }
                "rs" => {
                    check_excerpt(&page, text);
                    continue;
                }
                _ => continue,
            };
            let status = ["", "refused", "", "traps"].iter().position(|&known| known == mark).unwrap();
            assert_eq!(ran.status, status as i32, "{}:\n{text}\n{ran:?}", page.display());
            if let Some(&("output", expected)) = blocks.get(nth + 1) {
                let shown = if status == 0 { ran.out } else { ran.err };
                assert_eq!(shown.trim_end(), expected.trim_end(), "{}:\n{text}", page.display());
            } else if language == "ml" {
                assert_eq!(ran.out, "", "{}: what this prints needs an `output` block:\n{text}", page.display());
            }
            checked += 1;
        }
    }
    assert!(checked > 10);
}

#[test]
fn the_architecture_page_has_its_example_and_names_every_pass() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let example = fs::read_to_string(Path::new(ROOT).join(TRACED)).unwrap();
    assert!(page.contains(example.split_once("\n\n").unwrap().1));
    let help = seck(&["disasm", "--after", "help"], "").out;
    for pass in help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()) {
        assert!(page.contains(&format!("`{pass}`")), "{pass}");
    }
}

/// What follows `#` in a link to each heading of a page.
fn anchors(markdown: &str) -> Vec<String> {
    let headings = markdown.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_matches(['#', ' ']));
    let is_kept = |letter: char| letter.is_alphanumeric() || " -_".contains(letter);
    headings.map(|heading| heading.to_lowercase().replace(|letter| !is_kept(letter), "").replace(' ', "-")).collect()
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in ["docs", "spec", "spec/proof", "conformance", "."].into_iter().flat_map(|folder| files_in(folder, "md"))
    {
        let markdown = fs::read_to_string(&page).unwrap();
        let prose = markdown.split('`').step_by(2);
        let links = prose.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || anchors(&fs::read_to_string(&target).unwrap()).iter().any(|found| found == anchor);
            if !(target.exists() && (anchor.is_empty() || has_heading())) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
