//! `lincode report`.

use std::fs;

use super::fixture::{BINARY, Fixture, snapshot};
use super::forge::forge_header;
use crate::support::{cells, exits};

#[test]
fn the_page_has_each_count_the_digest_and_only_the_checks_that_were_made() {
    let fixture = Fixture::new(&format!("{BINARY} --certify"));
    let before = snapshot(&fixture.path);
    let page = exits(0, &mut fixture.lincode("report")).0;
    for ((n, k), count) in cells(&fixture.table) {
        assert!(page.contains(&format!("title=\"[{n},{k}]\">{count}<")), "[{n},{k}]");
    }
    assert!(page.contains(fixture.verify(0, "")["digest"].as_str().unwrap()));
    assert!(page.contains("double-counting identity") && !page.contains("Each stored code"));
    assert!(exits(0, &mut fixture.lincode("report --deep")).0.contains("Each stored code"));
    assert!(["<script", "src=", "href=", "url("].iter().all(|outside| !page.contains(outside)));
    assert!(snapshot(&fixture.path) == before);
}

#[test]
fn users_text_stays_text() {
    let mut fixture = Fixture::new(&format!("{BINARY} --limit A3<=4"));
    let markup = "<b title=\"'\">&";
    forge_header(&fixture.run(), fixture.fullest()[0], |header| {
        (header.provenance.host, header.provenance.build) = (markup.into(), markup.into());
    });
    let moved = fixture.path.with_file_name(markup);
    fs::rename(std::mem::replace(&mut fixture.path, moved.clone()), moved).unwrap();
    let page = exits(0, &mut fixture.lincode("report")).0;
    assert!(!page.contains("<b ") && page.contains("A3&lt;=4"));
    assert_eq!(page.matches("&lt;b title=&quot;'&quot;&gt;&amp;").count(), 3);
}

#[test]
fn an_incomplete_or_damaged_run_shows_no_counts() {
    let fixture = Fixture::new(BINARY);
    let path = fixture.run().output_path(fixture.fullest()[0]);
    fs::write(&path, "").unwrap();
    let damaged = exits(1, &mut fixture.lincode("report")).0;
    assert!(damaged.contains(path.to_str().unwrap()));
    fs::remove_file(path).unwrap();
    for page in [damaged, exits(3, &mut fixture.lincode("report")).0] {
        assert!(
            page.contains("no counts are shown") && !page.contains("title=\"[") && !page.contains("To cite")
        );
    }
}
