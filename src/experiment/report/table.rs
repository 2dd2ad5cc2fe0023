//! A table as terminal text, HTML, Markdown, LaTeX and CSV.

use super::figures::printable;
use super::markup;
use crate::solution::escape;
use unicode_width::UnicodeWidthStr;

/// A `tabular` cannot break across pages, so a longer table becomes several.
const LATEX_ROWS: usize = 40;

pub(crate) struct ReportTable {
    header: Vec<String>,
    rows: Vec<Vec<TableCell>>,
}

#[derive(Clone, Default)]
pub(crate) struct TableCell {
    text: String,
    is_number: bool,
    /// A class of `page.css`.
    emphasis: Option<&'static str>,
}

impl TableCell {
    pub fn text(text: impl ToString) -> Self {
        Self { text: text.to_string(), ..Self::default() }
    }

    /// A figure of our own making, never a user's text. Its column is set flush right.
    pub fn number(number: impl ToString) -> Self {
        Self { is_number: true, ..Self::text(number) }
    }

    /// A number that may be missing.
    pub fn optional(number: Option<impl ToString>) -> Self {
        number.map_or_else(Self::default, Self::number)
    }

    pub fn strong_if(self, strong: bool) -> Self {
        Self { emphasis: strong.then_some("strong").or(self.emphasis), ..self }
    }

    pub fn faint_if(self, faint: bool) -> Self {
        Self { emphasis: faint.then_some("faint").or(self.emphasis), ..self }
    }

    /// The text, escaped, and between two marks if it is strong.
    fn marked(&self, escape: fn(&str) -> String, [before, after]: [&str; 2]) -> String {
        let text = escape(&self.text);
        if self.emphasis == Some("strong") { format!("{before}{text}{after}") } else { text }
    }

    /// A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
    fn for_spreadsheet(&self) -> String {
        let text = printable(&self.text);
        let formula = !self.is_number && text.trim_start().starts_with(['=', '+', '-', '@']);
        if formula { format!("'{text}") } else { text }
    }
}

impl ReportTable {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|name| name.to_string()).collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = TableCell>) {
        let mut row: Vec<TableCell> = row.into_iter().collect();
        row.resize(self.header.len(), TableCell::default());
        self.rows.push(row);
    }

    /// Drops the columns that have nothing in them.
    pub fn compact(mut self) -> Self {
        for index in (0..self.header.len()).rev() {
            if self.column(index).all(|cell| cell.text.is_empty()) {
                self.header.remove(index);
                self.rows.iter_mut().for_each(|row| drop(row.remove(index)));
            }
        }
        self
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &TableCell> {
        self.rows.iter().map(move |row| &row[index])
    }

    fn flush_right(&self) -> Vec<bool> {
        (0..self.header.len()).map(|index| self.column(index).any(|cell| cell.is_number)).collect()
    }

    pub fn text(&self) -> String {
        let mut lines: Vec<Vec<String>> = vec![self.header.iter().map(|h| printable(h)).collect()];
        lines.extend(self.rows.iter().map(|row| row.iter().map(|c| printable(&c.text)).collect()));
        let widths: Vec<usize> = (0..self.header.len())
            .map(|index| lines.iter().map(|line| line[index].width()).max().unwrap_or(0))
            .collect();
        lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());

        let flush_right = self.flush_right();
        let pad = |(index, text): (usize, &String)| {
            let padding = " ".repeat(widths[index] - text.width());
            if flush_right[index] { padding + text } else { format!("{text}{padding}") }
        };
        let join = |line: &Vec<String>| {
            let cells: Vec<String> = line.iter().enumerate().map(pad).collect();
            format!("{}\n", cells.join("  ").trim_end())
        };
        lines.iter().map(join).collect()
    }

    pub(super) fn html(&self) -> String {
        let flush_right = self.flush_right();
        let element = |tag: &str, index: usize, text: &str, emphasis: Option<&str>| {
            let classes: Vec<&str> =
                flush_right[index].then_some("number").into_iter().chain(emphasis).collect();
            format!("<{tag} class=\"{}\">{}</{tag}>", classes.join(" "), escape(text))
        };
        let mut html = String::from("<div class=\"table\"><table>\n<thead><tr>");
        html.extend(self.header.iter().enumerate().map(|(i, name)| element("th", i, name, None)));
        html += "</tr></thead>\n<tbody>\n";
        for row in &self.rows {
            html += "<tr>";
            html.extend(row.iter().enumerate().map(|(i, c)| element("td", i, &c.text, c.emphasis)));
            html += "</tr>\n";
        }
        html + "</tbody></table></div>"
    }

    pub(super) fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |&is_right: &bool| if is_right { "--:" } else { "---" }.to_owned();
        let mut text = line(self.header.iter().map(|name| markup::markdown(name)).collect());
        text += &line(self.flush_right().iter().map(rule).collect());
        for row in &self.rows {
            text += &line(row.iter().map(|it| it.marked(markup::markdown, ["**", "**"])).collect());
        }
        text
    }

    pub(super) fn latex(&self) -> String {
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let columns: String =
            self.flush_right().iter().map(|&it| if it { 'r' } else { 'l' }).collect();
        let header = line(self.header.iter().map(|name| markup::latex(name)).collect());
        let row = |row: &Vec<TableCell>| {
            line(row.iter().map(|cell| cell.marked(markup::latex, ["\\textbf{", "}"])).collect())
        };
        let tabular = |rows: &[Vec<TableCell>]| {
            format!(
                "\\begin{{center}}\\small\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n\
                 {}\\hline\n\\end{{tabular}}\n\\end{{center}}\n",
                String::from_iter(rows.iter().map(row))
            )
        };
        self.rows.chunks(LATEX_ROWS).map(tabular).collect()
    }

    pub fn csv(&self) -> Vec<u8> {
        let header: Vec<TableCell> = self.header.iter().map(TableCell::text).collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [&header].into_iter().chain(&self.rows) {
            writer
                .write_record(row.iter().map(TableCell::for_spreadsheet))
                .expect("rows are as long as the header");
        }
        let bytes = writer.into_inner().expect("writing to memory cannot fail");
        // Excel takes a file without a byte-order mark for a legacy code page.
        if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(name: &str) -> ReportTable {
        let mut table = ReportTable::new(["name", "empty", "plans"]);
        table.push([TableCell::text(name), TableCell::default(), TableCell::number(-7)]);
        table.compact()
    }

    #[test]
    fn columns_line_up_by_the_width_on_screen() {
        assert_eq!(table("列車\n1").text(), "name    plans\n------  -----\n列車 1     -7\n");
    }

    #[test]
    fn text_stays_text() {
        let csv = |name| String::from_utf8(table(name).csv()).unwrap();
        assert_eq!(csv("=SUM(1,2)"), "name,plans\n\"'=SUM(1,2)\",-7\n");
        assert_eq!(csv("\t@x"), "name,plans\n' @x,-7\n");
        assert_eq!(csv("é"), "\u{feff}name,plans\né,-7\n");
        assert!(table("<b>&").html().contains(">&lt;b&gt;&amp;</td>"));
    }
}
