//! The picture as SVG.

use super::layout::{Layout, Slot};
use super::picture::{Arrow, Card, Kind, Picture, escape};

const STYLE: &str = include_str!("plan.css");
const MARGIN: f64 = 16.0;
const PADDING: f64 = 8.0;
const LINE: f64 = 16.0;
/// The width of a character in the monospace font of `plan.css`.
const CHARACTER: f64 = 7.25;
/// Longer text is wrapped or cut. A card's tooltip has all of it.
const COLUMNS: usize = 36;
const MOST_NEEDS: usize = 8;

pub(super) const LEGEND: &str =
    "Solid arrows are causal links; dashed ones are orderings that a threat forced.";

impl Picture<'_> {
    pub fn svg(&self) -> String {
        let legend = self.plan.map(|_| LEGEND);
        let notes = self.notes.iter().map(String::as_str).chain(legend);
        self.drawing(&[&*self.title].into_iter().chain(notes).collect::<Vec<_>>())
    }

    /// The cards and arrows, under some lines of caption.
    pub(super) fn drawing(&self, caption: &[&str]) -> String {
        let (cards, arrows) = self.graph();
        let faces: Vec<_> = cards.iter().map(Face::new).collect();
        let layout = Layout::new(faces.iter().map(Face::slot).collect(), &arrows);

        let top = MARGIN + (caption.len() + caption.len().min(1)) as f64 * LINE;
        let inner = caption.iter().map(|line| width(line)).fold(layout.width, f64::max);
        let left = (MARGIN + (inner - layout.width) / 2.0).round();
        let wide = (inner + 2.0 * MARGIN).ceil();
        let high = top + layout.bands.last().map_or(0.0, |band| band.1) + MARGIN;
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' class='plan' width='{wide}' height='{high}' \
             viewBox='0 0 {wide} {high}' aria-label='{}'>\n<style>\n{STYLE}</style>\n",
            escape(&self.title)
        );
        for class in ["link", "given", "ordering"] {
            svg += &format!(
                "<marker id='{class}' viewBox='0 0 8 8' refX='1' refY='4' markerWidth='8' \
                 markerHeight='8' markerUnits='userSpaceOnUse' orient='auto'>\
                 <path d='M0 0L8 4L0 8z'/></marker>\n"
            );
        }
        svg += "<rect class='paper' width='100%' height='100%'/>\n";
        for (line, index) in caption.iter().zip(0..) {
            let class = if index == 0 { "action" } else { "source" };
            svg += &text(class, MARGIN, MARGIN + f64::from(index) * LINE, line);
        }
        svg += &format!("<g transform='translate({left} {top})'>\n");
        for ((arrow, route), x) in arrows.iter().zip(&layout.routes).zip(landings(&layout)) {
            svg += &draw_arrow(arrow, &path(route, x, &layout));
        }
        for (index, face) in faces.iter().enumerate() {
            svg += &face.draw(index, &layout.slots[index]);
        }
        svg + "</g>\n</svg>\n"
    }
}

/// A card's text, cut to size.
struct Face<'a> {
    card: &'a Card,
    heading: Vec<String>,
    needs: Vec<(String, String)>,
}

impl<'a> Face<'a> {
    fn new(card: &'a Card) -> Self {
        let mut heading = vec![card.tag.clone()];
        for word in card.action.iter().flat_map(|action| action.split(' ')).map(cut) {
            let is_first = heading == [&*card.tag];
            match heading.last_mut() {
                Some(line) if is_first || line.len() + word.len() < COLUMNS => {
                    *line += &format!(" {word}");
                }
                _ => heading.push(format!("\u{a0}\u{a0}\u{a0}{word}")),
            }
        }
        // What steps provide says more than what the start does, so it is the last to be left out.
        let mut needs: Vec<_> =
            card.needs.iter().map(|(it, tag)| (cut(it), format!("from {tag}"))).collect();
        if needs.len() > MOST_NEEDS {
            let hidden = needs.drain(..needs.len() + 1 - MOST_NEEDS).count();
            needs.push((format!("and {hidden} more"), String::new()));
        }
        Self { card, heading, needs }
    }

    fn slot(&self) -> Slot {
        let headings = self.heading.iter().map(|line| width(line));
        let needs = self.needs.iter().map(|(it, tag)| width(it) + width(tag) + 2.0 * CHARACTER);
        let widest = headings.chain(needs).fold(0.0, f64::max);
        let body = if self.needs.is_empty() { 0.0 } else { block(self.needs.len()) };
        Slot {
            row: self.card.row,
            width: 2.0 * (widest / 2.0 + PADDING).ceil(),
            height: block(self.heading.len()) + body,
            ..Slot::default()
        }
    }

    fn draw(&self, index: usize, slot: &Slot) -> String {
        let Slot { width, height, .. } = *slot;
        let Card { tag, action, needs, .. } = self.card;
        let class = if action.is_some() { "card" } else { "card end" };
        let needs = needs.iter().map(|(condition, tag)| format!("\nneeds {condition} from {tag}"));
        let tooltip = format!("{tag} {}", action.as_deref().unwrap_or_default());
        let tooltip = escape(&(tooltip + &needs.collect::<String>()));
        let head = block(self.heading.len());
        let mut svg = format!(
            "<g class='{class}' id='card{index}' transform='translate({} {})'>\
             <title>{tooltip}</title>\n\
             <rect class='body' width='{width}' height='{height}' rx='5'/>\
             <rect class='head' x='1' y='1' width='{}' height='{}' rx='4'/>\n",
            slot.x - width / 2.0,
            slot.y,
            width - 2.0,
            head - 2.0,
        );
        let lines = |top: f64| (0..).map(move |line| top + PADDING / 2.0 + f64::from(line) * LINE);
        for (line, y) in self.heading.iter().zip(lines(0.0)) {
            svg += &text("action", PADDING, y, line);
        }
        for ((condition, source), y) in self.needs.iter().zip(lines(head)) {
            svg += &text("need", PADDING, y, condition);
            svg += &text("source right", width - PADDING, y, source);
        }
        svg + "</g>\n"
    }
}

fn block(lines: usize) -> f64 {
    lines as f64 * LINE + PADDING
}

fn cut(text: &str) -> String {
    match text.char_indices().nth(COLUMNS + 8) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// East Asian scripts and emoji take two columns.
fn width(text: &str) -> f64 {
    text.chars().map(|c| if c < '\u{2e80}' { CHARACTER } else { 2.0 * CHARACTER }).sum()
}

fn text(class: &str, x: f64, top: f64, text: &str) -> String {
    format!("<text class='{class}' x='{x}' y='{}'>{}</text>\n", top + 12.0, escape(text))
}

/// For each arrow, where it meets the top of its card. They keep their order from left to right.
fn landings(layout: &Layout) -> Vec<f64> {
    let mut arrivals: Vec<_> = (layout.routes.iter().zip(0..))
        .map(|(route, arrow)| {
            (route[route.len() - 1], layout.slots[route[route.len() - 2]].x, arrow)
        })
        .collect();
    arrivals.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut landings = vec![0.0; arrivals.len()];
    for arrivals in arrivals.chunk_by(|a, b| a.0 == b.0) {
        let card = &layout.slots[arrivals[0].0];
        for (place, &(.., arrow)) in (1..).zip(arrivals) {
            let share = f64::from(place) / (arrivals.len() + 1) as f64;
            landings[arrow] = (card.x + (share - 0.5) * card.width).round();
        }
    }
    landings
}

/// Straight down through rows, and curved between them.
fn path(route: &[usize], landing: f64, layout: &Layout) -> String {
    let source = &layout.slots[route[0]];
    let mut path = format!("M{} {}", source.x, source.y + source.height);
    let mut x = source.x;
    for (place, pair) in route.windows(2).enumerate() {
        let (upper, lower) = (&layout.slots[pair[0]], &layout.slots[pair[1]]);
        // The last curve leaves room for the arrow's head.
        let is_last = place + 2 == route.len();
        let (next, end) = if is_last { (landing, lower.y - 9.0) } else { (lower.x, lower.y) };
        if is_last || next != x {
            let start = layout.bands[upper.row].1;
            let middle = ((start + end) / 2.0).round();
            path += &format!("V{start}C{x} {middle} {next} {middle} {next} {end}");
            x = next;
        }
    }
    path + "v2"
}

fn draw_arrow(arrow: &Arrow, path: &str) -> String {
    let Arrow { from, to, kind, labels } = arrow;
    let class = match kind {
        Kind::Link if *from == 0 => "given",
        Kind::Link => "link",
        Kind::Ordering => "ordering",
    };
    format!(
        "<path class='arrow {class}' data-from='card{from}' data-to='card{to}' d='{path}' \
         marker-end='url(#{class})'><title>{}</title></path>\n",
        escape(&labels.join("\n"))
    )
}
