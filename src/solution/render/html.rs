//! The picture as a page that needs no other file.

use super::explain::Account;
use super::picture::{Picture, escape};
use super::svg::LEGEND;

const STYLE: &str = include_str!("page.css");
/// The script holds no text of the user's: it only shows and hides what is already on the page.
const SCRIPT: &str = include_str!("page.js");

impl Picture<'_> {
    pub fn html(&self) -> String {
        let title = escape(&self.title);
        let notes: String =
            self.notes.iter().map(|note| format!("<p>{}</p>\n", escape(note))).collect();
        let body = self.plan.map_or_else(String::new, |plan| {
            let accounts: String = plan.accounts().iter().enumerate().map(account).collect();
            format!(
                "<main>\n{}</main>\n\
                 <aside>\n\
                 <p><button id='smaller' aria-label='Zoom out'>&minus;</button> \
                 <button id='larger' aria-label='Zoom in'>+</button> \
                 <button id='fit'>Fit width</button></p>\n\
                 <p>Choose a step to see what it needs and provides. {LEGEND}</p>\n\
                 {accounts}</aside>\n\
                 <script>\n{SCRIPT}</script>\n",
                self.drawing(&[])
            )
        });
        format!(
            "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n\
             <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <header>\n<h1>{title}</h1>\n{notes}</header>\n{body}</body>\n</html>\n"
        )
    }
}

fn account((card, Account { heading, lines }): (usize, &Account)) -> String {
    let lines = lines.iter().map(|(verb, rest)| format!("<li><b>{verb}</b> {}</li>", escape(rest)));
    format!(
        "<details name='step' data-card='card{card}'><summary>{}</summary><ul>{}</ul></details>\n",
        escape(heading),
        lines.collect::<String>()
    )
}
