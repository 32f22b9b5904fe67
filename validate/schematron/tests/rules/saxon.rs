//! The table of XSLT in `saxon.txt`: we give its results, and so does Saxon.

use std::fmt::Write;
use std::process::Command;

use corpus_xml::normalize_space;

use crate::Setup;

const TABLE: &str = include_str!("saxon.txt");
const SAXON: &str = "/usr/share/java/Saxon-HE.jar";
const PREFIXES: &str = r#"xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f""#;
/// Runs each numbered stylesheet, and writes a line with its result or its error.
const DRIVER: &str = r#"<xsl:stylesheet version="3.0" PREFIXES xmlns:err="http://www.w3.org/2005/xqt-errors">
  <xsl:output method="text"/>
  <xsl:param name="count" as="xs:integer"/>
  <xsl:template match="/">
    <xsl:variable name="source" select="."/>
    <xsl:for-each select="0 to $count - 1">
      <xsl:try>
        <xsl:value-of select="normalize-space(transform(map {
          'stylesheet-location': resolve-uri(. || '.xsl'), 'source-node': $source })?output)"/>
        <xsl:catch><xsl:value-of select="'!' || local-name-from-QName($err:code)"/></xsl:catch>
      </xsl:try>
      <xsl:text>&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>"#;

struct Case {
    line: usize,
    declarations: String,
    /// Escaped for an attribute.
    expression: String,
    expected: &'static str,
}

#[derive(Default)]
struct Table {
    files: Vec<(&'static str, String)>,
    cases: Vec<Case>,
}

impl Table {
    fn read() -> Self {
        let (mut table, mut declarations, mut is_in_file) = (Self::default(), String::new(), false);
        for (text, line) in TABLE.lines().zip(1..) {
            match text.split_once(' ').unwrap_or((text, "")) {
                ("#" | "", "") | ("#", _) => {}
                ("==", _) => (declarations, is_in_file) = (String::new(), false),
                ("file", name) => {
                    table.files.push((name, String::new()));
                    is_in_file = true;
                }
                ("?", query) => {
                    let (expression, expected) = query.rsplit_once(" =>").unwrap();
                    table.cases.push(Case {
                        line,
                        declarations: declarations.clone(),
                        expression: expression.replace('<', "&lt;"),
                        expected: expected.trim(),
                    });
                }
                _ if is_in_file => {
                    let (_, content) = table.files.last_mut().unwrap();
                    content.push_str(&text.replace("PREFIXES", PREFIXES));
                }
                _ => declarations.push_str(text),
            }
        }
        assert!(table.cases.len() > 100);
        table
    }

    fn document(&self) -> &str {
        &self.files[0].1
    }

    fn assert_results(&self, results: &[String]) {
        assert_eq!(results.len(), self.cases.len());
        let mut wrong = String::new();
        for (case, result) in self.cases.iter().zip(results) {
            if result != case.expected {
                let (line, expected) = (case.line, case.expected);
                writeln!(wrong, "line {line}: expected {expected}, got {result}").unwrap();
            }
        }
        assert!(wrong.is_empty(), "\n{wrong}");
    }

    /// What `select` gives in a rule whose schema includes the declarations.
    fn our_result(&self, case: &Case, select: &str) -> String {
        let mut setup = Setup::new(&format!(
            r#"<ns prefix="f" uri="urn:f"/><xsl:include href="case.xsl"/>
            <pattern><rule context="/"><report test="true()"><value-of select="{select}"/></report></rule></pattern>"#
        ));
        for (name, content) in &self.files {
            setup = setup.with_file(name, content);
        }
        let setup = setup.with_file("case.xsl", &stylesheet(&case.declarations));
        let outcome = setup.run(self.document());
        match (outcome.problems.first(), &outcome.findings[..]) {
            (Some(problem), _) if problem.code().name() == "schema/invalid" => "!static".to_owned(),
            (Some(problem), _) => format!("!{}", problem.message),
            (None, [only]) => only.message.clone(),
            (None, findings) => {
                let (before, _) = findings[0].message.rsplit_once("), in `").unwrap();
                format!("!{}", before.rsplit_once('(').unwrap().1)
            }
        }
    }
}

fn stylesheet(content: &str) -> String {
    format!(r#"<xsl:stylesheet version="3.0" {PREFIXES}>{content}</xsl:stylesheet>"#)
}

/// Reads only the text of each item, which lets a function do without a tree for a new node.
fn joined(case: &Case) -> String {
    format!("string-join(({}), '|')", case.expression)
}

#[test]
fn we_give_the_results_of_the_table() {
    let table = Table::read();
    let with_nodes = |case: &Case| format!("string-join(({}) ! string(), '|')", case.expression);
    for select in [joined, with_nodes] {
        let results = table.cases.iter();
        let results = results.map(|case| table.our_result(case, &select(case)));
        table.assert_results(&results.collect::<Vec<_>>());
    }
}

#[test]
#[ignore = "needs Java and Saxon (Debian's libsaxonhe-java)"]
fn saxon_gives_the_results_of_the_table() {
    let (table, folder) = (Table::read(), tempfile::tempdir().unwrap());
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    for (name, content) in &table.files {
        write(name, content);
    }
    for (number, case) in table.cases.iter().enumerate() {
        let (declarations, select) = (&case.declarations, joined(case));
        let rule = format!(
            r#"<xsl:template match="/"><r><xsl:value-of select="{select}"/></r></xsl:template>"#
        );
        write(
            &format!("{number}.xsl"),
            &stylesheet(&format!("{declarations}{rule}")),
        );
    }
    write("driver.xsl", &DRIVER.replace("PREFIXES", PREFIXES));
    let output = Command::new("java")
        .current_dir(folder.path())
        .args([
            "-XX:TieredStopAtLevel=1",
            "-cp",
            SAXON,
            "net.sf.saxon.Transform",
        ])
        .args(["-xsl:driver.xsl", &format!("-s:{}", table.files[0].0)])
        .arg(format!("count={}", table.cases.len()))
        .output()
        .expect("java runs");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let lines = String::from_utf8(output.stdout).unwrap();
    let results = lines.lines().map(|line| match normalize_space(line) {
        code if code.starts_with("!XTSE") || code.starts_with("!XPST") => "!static".to_owned(),
        result => result.into_owned(),
    });
    table.assert_results(&results.collect::<Vec<_>>());
}
