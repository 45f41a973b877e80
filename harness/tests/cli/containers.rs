//! A file reads the same however it is packed, and wherever it comes from.

use crate::support::*;
use polars::prelude::{Column, DataFrame, ParquetWriter};
use std::io::Write;
use std::process::Stdio;

const TRACE: &[u8] = b"a,b,start,end\n1,2,10,20.5\n2,3,30,40\n";
const CONTACTS: &str = "1,2,10,20.5 2,3,30,40";

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_ustar();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, *content).unwrap();
    }
    archive.into_inner().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn parquet() -> Vec<u8> {
    let columns = vec![
        Column::new("a".into(), ["1", "2"]),
        Column::new("b".into(), [2_i64, 3]),
        Column::new("start".into(), [10_i32, 30]),
        Column::new("end".into(), [20.5, 40.0]),
        Column::new("remark".into(), [Some("one, \"two\"\nthree"), None]),
    ];
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).finish(&mut DataFrame::new(2, columns).unwrap()).unwrap();
    bytes
}

/// A workbook of sheets given as CSV. A number after `@` is shown as a date.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| match (text.strip_prefix('@'), text.parse::<f64>()) {
        (Some(days), _) => format!("<c s='1'><v>{days}</v></c>"),
        (_, Ok(_)) => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    let (mut listed, mut targets, mut files) = (String::new(), String::new(), Vec::new());
    for (number, (name, text)) in (1..).zip(sheets) {
        let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
        listed += &format!("<sheet name='{name}' sheetId='{number}' r:id='r{number}'/>");
        targets += &format!(
            "<Relationship Id='r{number}' Type='{kind}' Target='worksheets/{number}.xml'/>"
        );
        let rows: String = text.lines().map(row).collect();
        files.push((
            format!("xl/worksheets/{number}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let book = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument";
    files.extend([
        ("_rels/.rels".into(), format!("<Relationships><Relationship Id='r' Type='{book}' Target='xl/workbook.xml'/></Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook xmlns:r='r'><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{targets}</Relationships>")),
        ("xl/styles.xml".into(), "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>".into()),
    ]);
    zip(&Vec::from_iter(files.iter().map(|(name, text)| (&**name, text.as_bytes()))))
}

fn packings() -> Vec<(&'static str, Vec<u8>)> {
    let halves: [(&str, &[u8]); 3] = [
        ("d/1.csv", b"a,b,start,end\n1,2,10,20.5\n"),
        ("d/2.csv", b"start,end,a,b\n30,40,2,3\n"),
        ("README.md", b"Hello"),
    ];
    let table = std::str::from_utf8(TRACE).unwrap();
    vec![
        ("xz", xz(TRACE)),
        ("bzip2", [bzip2(&TRACE[..20]), bzip2(&TRACE[20..])].concat()),
        ("zstd", zstd::encode_all(TRACE, 1).unwrap()),
        ("tar", tar(&halves)),
        ("tar.xz", xz(&tar(&[("t.csv.gz", &gzip(TRACE))]))),
        ("zip", zip(&halves)),
        ("parquet", parquet()),
        ("parquet in zip", zip(&[("t.parquet", &parquet())])),
        ("xlsx", workbook(&[("Notes", "Taken in May"), ("Contacts", table)])),
    ]
}

#[test]
fn every_packing_gives_the_same_contacts_from_a_file_or_a_pipe() {
    let lab = Lab::new();
    for (kind, bytes) in packings() {
        assert_eq!(
            rounded(&lab.write("t", &bytes).ok(&["trace", "convert", "t"]).out),
            CONTACTS,
            "{kind}"
        );
        let mut command = lab.command(&["trace", "convert", "-"]);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(&bytes).unwrap();
        let piped = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(rounded(&piped), CONTACTS, "{kind}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (kind, bytes) in packings() {
        // A tar archive ends in empty blocks, so it is cut within its first file.
        let cut = if kind == "tar" { 530 } else { bytes.len() - 9 };
        Lab::new().write("t", &bytes[..cut]).fails(&["trace", "stats", "t"], 2, &["error: t"]);
    }
}

#[test]
fn a_workbooks_dates_are_dates_and_a_sheet_in_doubt_is_asked_for() {
    let lab = Lab::new();
    let sheets = [
        ("May", "a,b,start,end\n1,2,@45355.375,@45355.381944444"),
        ("June", "a,b,start,end\n1,2,0,9"),
    ];
    lab.write("t.xlsx", workbook(&sheets)).fails(
        &["trace", "stats", "t.xlsx"],
        2,
        &["June, May", "`t.xlsx/June`"],
    );
    let contacts = ["t.xlsx/May", "t.xlsx/June"]
        .map(|sheet| rounded(&lab.ok(&["trace", "convert", sheet]).out));
    assert_eq!(contacts, ["1,2,1709542800,1709543400", "1,2,0,9"]);
}

#[test]
fn a_plan_may_be_in_several_files() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write("plan/contacts.ionrc", "a contact +0 +100 1 2 1000\n")
        .write("plan/ranges.ionrc", "a range +0 +100 1 2 7\na range +0 +100 1 2 30\n")
        .write("plan/node.bprc", "a scheme ipn 'ipnfw' 'ipnadminep'\n")
        .write("messages.csv", "time,source,destination,size\n0,1,2,1000\n");
    for path in ["plan", "['plan/contacts.ionrc', 'plan/ranges.ionrc']"] {
        assert_eq!(
            lab.run(&["--set", &format!("scenario.path={path}")])[0].text("delay_mean_s"),
            "8"
        );
    }
    lab.write("1.one", "5 CONN 1 2 up\n").write("2.one", "9 CONN 1 2 down\n");
    assert_eq!(rounded(&lab.ok(&["trace", "convert", "1.one", "2.one"]).out), "1,2,5,9");
}

#[test]
fn standard_input_and_a_member_of_an_archive_are_never_stale() {
    let lab = Lab::with(&[FROM_FILES]);
    lab.write("messages.csv", "time,source,destination,size\n0,1,2,1\n");
    for start in ["10", "20"] {
        let trace = format!("a,b,start,end\n1,2,{start},30\n");
        lab.write("t.zip", zip(&[("t.csv", trace.as_bytes()), ("other.csv", b"x")]))
            .write("t", trace);
        assert_eq!(lab.run(&["--set", "scenario.path=t.zip/t.csv"])[0].text("delay_mean_s"), start);
        let mut command = lab.command(&["run", "x.toml", "--set", "scenario.path=-"]);
        assert!(
            command
                .stdin(std::fs::File::open(lab.path("t")).unwrap())
                .output()
                .unwrap()
                .status
                .success()
        );
        assert_eq!(lab.rows("results/x/runs.csv")[0].text("delay_mean_s"), start);
    }
}

#[test]
fn a_damaged_count_in_a_parquet_footer_is_refused_before_its_memory_is_spent() {
    // Version 1, and then a list of 2^31 - 1 columns.
    let footer = [0x15, 0x02, 0x19, 0xfc, 0xff, 0xff, 0xff, 0xff, 0x07, 0x00];
    let bytes = [&b"PAR1"[..], &footer, &10_u32.to_le_bytes(), b"PAR1"].concat();
    Lab::new().write("t", bytes).fails(&["trace", "stats", "t"], 2, &["footer"]);
}
