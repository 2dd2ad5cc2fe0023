//! The picture as a page that needs no other file.

use super::chart_page;
use super::escape::xml;
use super::explain::Accounts;
use super::svg::Drawing;
use std::fmt::{self, Display, Formatter};

const STYLE: &str = include_str!("page.css");
/// The script holds no text of the user's: it only shows and hides what is already on the page.
const SCRIPT: &str = include_str!("page.js");

impl Drawing<'_> {
    pub fn html(&self) -> impl Display {
        fmt::from_fn(|f| {
            let title = xml(&self.picture.title);
            let more_style = if self.chart.is_some() { chart_page::STYLE } else { "" };
            write!(
                f,
                "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n\
                 <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
                 <title>{title}</title>\n<style>\n{STYLE}{more_style}</style>\n</head>\n<body>\n\
                 <header>\n<h1>{title}</h1>\n"
            )?;
            self.picture.notes.iter().try_for_each(|note| writeln!(f, "<p>{}</p>", xml(note)))?;
            f.write_str("</header>\n")?;
            match (&self.accounts, &self.chart) {
                (Some(accounts), Some(chart)) => chart.page(accounts, f)?,
                (Some(accounts), None) => self.body(accounts, f)?,
                (None, _) => {}
            }
            f.write_str("</body>\n</html>\n")
        })
    }

    fn body(&self, accounts: &Accounts, f: &mut Formatter) -> fmt::Result {
        f.write_str("<main>\n")?;
        self.draw(&[], f)?;
        write!(
            f,
            "</main>\n<aside>\n\
             <p><button id='smaller' aria-label='Zoom out'>&minus;</button> \
             <button id='larger' aria-label='Zoom in'>+</button> \
             <button id='fit'>Fit width</button></p>\n\
             <p>Choose a step to see what it needs and provides. {}</p>\n",
            self.legend().join(" ")
        )?;
        for node in 0..accounts.plan.nodes() {
            let heading = xml(accounts.plan.heading(node));
            write!(
                f,
                "<details name='step' data-card='card{node}'><summary>{heading}</summary><ul>"
            )?;
            accounts.for_each_line(node, |verb, rest| {
                write!(f, "<li><b>{verb}</b> {}</li>", xml(rest))
            })?;
            f.write_str("</ul></details>\n")?;
        }
        write!(f, "</aside>\n<script>\n{SCRIPT}</script>\n")
    }
}
