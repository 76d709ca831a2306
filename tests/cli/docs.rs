//! The examples in the manual run as they are.
//!
//! A `seck` or `ml` block is a whole program: it must run, or be refused if it is marked `refused`. An `output` block
//! right after it is what it prints, to standard error if it is refused. In a `console` block, each line that begins
//! with `$ seck` is run at the top of the repository, and prints the lines after it. `rust` blocks are doctests, and an `rs`
//! block is a piece of one of the examples.

use std::fs;

use crate::*;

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

fn check_excerpt(page: &Path, text: &str) {
    let unindented = |text: &str| text.lines().map(str::trim_start).collect::<Vec<_>>().join("\n");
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
fn every_link_in_the_manual_leads_to_a_file() {
    for page in ["docs", "spec", "."].into_iter().flat_map(|folder| files_in(folder, "md")) {
        let markdown = fs::read_to_string(&page).unwrap();
        let prose = markdown.split('`').step_by(2);
        for link in prose.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.contains("://") || page.with_file_name(link).exists() || link.is_empty(),
                "{}: {link}",
                page.display()
            );
        }
    }
}
