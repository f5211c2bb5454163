//! A picture that needs no other program.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Point, RankDir};
use schemast_base::{Diagnostic, Result, codes, workers};
use unicode_width::UnicodeWidthStr;

use super::{Count, Diagram, Line, TypeBox, escaped};

/// Past this the layout takes many seconds, and nobody can read the picture.
const MAX_BOXES_AND_LINES: usize = 1000;

/// The advance of a 12-pixel monospaced font, rounded up.
const CHAR: f64 = 7.3;
const ROW: f64 = 18.0;
const TITLE: f64 = 26.0;
const PADDING: f64 = 10.0;
const MARGIN: f64 = 16.0;
/// The straight piece at each end of a line, which carries its mark.
const STUB: f64 = 20.0;
/// The least room for each line that meets one side of a box.
const PORT: f64 = 16.0;
/// The room under a box for each line that leads back to it.
const LOOP: f64 = 34.0;

const STYLE: &str = "text{font:12px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:#1f2933}\
    .name{font-weight:bold;text-anchor:middle}.type{fill:#616e7c}.key{fill:#9a5b00;font-weight:bold}\
    .label{fill:#27507e;text-anchor:middle}.line{fill:none;stroke:#52606d;stroke-width:1.2}";

/// Where the layout put things: the centre of each box's room, and each line's points and label.
struct Places {
    boxes: Vec<Point>,
    lines: Vec<(Vec<Point>, Point)>,
}

/// A box on the page.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

fn width(text: &str) -> f64 {
    text.width() as f64 * CHAR
}

impl TypeBox {
    /// The widths of the names, the types and the keys.
    fn columns(&self) -> [f64; 3] {
        let widest = |text: fn(&super::Row) -> String| {
            self.rows.iter().map(|row| width(&text(row))).fold(0.0, f64::max)
        };
        [
            widest(|row| format!("{}  ", row.name)),
            widest(|row| row.type_text() + "  "),
            widest(|row| row.keys.join(" ")),
        ]
    }
}

impl Diagram {
    /// An SVG image. It is refused past 1,000 types and relations together.
    pub fn to_svg(&self) -> Result<String> {
        let help = "draw a part of it, with `--only TYPE --depth N`";
        if self.boxes.len() + self.lines.len() > MAX_BOXES_AND_LINES {
            let message = format!(
                "there are more than {MAX_BOXES_AND_LINES} types and relations, which is past the limit for SVG"
            );
            return Err(Diagnostic::error(codes::LIMIT, message).with_help(help).into());
        }
        let sizes: Vec<(f64, f64)> = (0..self.boxes.len()).map(|at| self.size(at)).collect();
        let places = workers::on_deep_stack(|| {
            catch_unwind(AssertUnwindSafe(|| self.lay_out(&sizes))).ok().flatten()
        });
        let places = places.ok_or_else(|| {
            Diagnostic::error(codes::LAYOUT, "this model could not be laid out").with_help(help)
        })?;
        let frames =
            places.boxes.iter().zip(&sizes).enumerate().map(|(at, (centre, &(width, height)))| {
                Frame {
                    left: centre.x - width / 2.0,
                    top: centre.y - (height + self.loop_room(at)) / 2.0,
                    width,
                    height,
                }
            });
        let frames: Vec<Frame> = frames.collect();
        let mut body = self.draw_lines(&frames, &places);
        body.extend(
            self.boxes.iter().zip(&frames).map(|(type_box, frame)| draw_box(type_box, *frame)),
        );

        let corners = frames.iter().enumerate().map(|(at, frame)| {
            (frame.left + frame.width, frame.top + frame.height + self.loop_room(at))
        });
        let points = places
            .lines
            .iter()
            .flat_map(|(points, _)| points)
            .map(|point| (point.x, point.y + ROW));
        let (right, bottom) =
            corners.chain(points).fold((0.0_f64, 0.0_f64), |(a, b), (x, y)| (a.max(x), b.max(y)));
        let (width, height) = ((right + MARGIN).ceil(), (bottom + MARGIN).ceil());
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
             <style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
        ))
    }

    fn loops(&self, at: usize) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(move |line| line.from == at && line.to == at)
    }

    fn loop_room(&self, at: usize) -> f64 {
        self.loops(at).count() as f64 * LOOP
            + if self.loops(at).next().is_some() { STUB / 2.0 } else { 0.0 }
    }

    fn size(&self, at: usize) -> (f64, f64) {
        let type_box = &self.boxes[at];
        let of_loops = self
            .loops(at)
            .map(|line| width(&line.label) + (2.0 * self.loops(at).count() as f64 - 1.0) * PORT);
        let inner =
            of_loops.fold(width(&type_box.name).max(type_box.columns().iter().sum()), f64::max);
        let ends = self.lines.iter().filter(|line| (line.from == at) != (line.to == at)).count();
        (
            inner + 2.0 * PADDING,
            (TITLE + type_box.rows.len() as f64 * ROW + PADDING).max(ends as f64 * PORT),
        )
    }

    /// Lines from a box to itself are drawn under it, and left out here.
    fn lay_out(&self, sizes: &[(f64, f64)]) -> Option<Places> {
        let mut graph =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        for (at, &(width, height)) in sizes.iter().enumerate() {
            graph.set_node(
                format!("t{at}"),
                Some(NodeLabel {
                    width,
                    height: height + self.loop_room(at),
                    ..NodeLabel::default()
                }),
            );
        }
        let ids = |at: usize, line: &Line| {
            (format!("t{}", line.from), format!("t{}", line.to), at.to_string())
        };
        for (at, line) in self.lines.iter().enumerate().filter(|(_, line)| line.from != line.to) {
            let label = EdgeLabel {
                width: width(&line.label),
                height: ROW,
                labelpos: LabelPos::Center,
                ..EdgeLabel::default()
            };
            let (from, to, name) = ids(at, line);
            graph.set_edge(from, to, Some(label), Some(&name));
        }
        if !sizes.is_empty() {
            // Many lines from one box need room to fan out.
            let busiest = (0..sizes.len())
                .map(|at| self.lines.iter().filter(|line| line.from == at).count())
                .max();
            let spacing = LayoutOptions {
                rankdir: RankDir::LR,
                nodesep: 28.0,
                edgesep: 12.0,
                ranksep: 70.0 + 20.0 * busiest.unwrap_or(0).min(12) as f64,
                ..LayoutOptions::default()
            };
            dagre::layout(
                &mut graph,
                Some(LayoutOptions { marginx: MARGIN, marginy: MARGIN, ..spacing }),
            );
        }
        let boxes = (0..sizes.len()).map(|at| {
            graph.node(&format!("t{at}")).and_then(|node| Some(Point::new(node.x?, node.y?)))
        });
        let lines = self.lines.iter().enumerate().map(|(at, line)| {
            let (from, to, name) = ids(at, line);
            match graph.edge(&from, &to, Some(&name)) {
                Some(edge) => Some((
                    edge.points.get(1..edge.points.len().checked_sub(1)?)?.to_vec(),
                    Point::new(edge.x?, edge.y?),
                )),
                None => Some((Vec::new(), Point::new(0.0, 0.0))),
            }
        });
        Some(Places { boxes: boxes.collect::<Option<_>>()?, lines: lines.collect::<Option<_>>()? })
    }

    fn draw_lines(&self, frames: &[Frame], places: &Places) -> String {
        // Each end leaves by the side that faces its line, spread out in the order of the lines.
        let mut ends = Vec::new();
        for (at, (line, (points, _))) in self.lines.iter().zip(&places.lines).enumerate() {
            for (end, (node, next)) in
                [(line.from, points.first()), (line.to, points.last())].into_iter().enumerate()
            {
                ends.extend(next.map(|next| ((node, next.x > frames[node].left), next.y, at, end)));
            }
        }
        ends.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut ports =
            vec![[(Point::new(0.0, 0.0), 0.0), (Point::new(0.0, 0.0), 0.0)]; self.lines.len()];
        for side in ends.chunk_by(|a, b| a.0 == b.0) {
            for (nth, &((node, is_right), _, at, end)) in side.iter().enumerate() {
                let Frame { left, top, width, height } = frames[node];
                let y = top + height * (nth as f64 + 0.5) / side.len() as f64;
                ports[at][end] = if is_right {
                    (Point::new(left + width, y), 1.0)
                } else {
                    (Point::new(left, y), -1.0)
                };
            }
        }
        let (mut text, mut labels) = (String::new(), String::new());
        for ((line, (points, centre)), ports) in self
            .lines
            .iter()
            .zip(&places.lines)
            .zip(ports)
            .filter(|((line, _), _)| line.from != line.to)
        {
            let [(start, outward), (end, inward)] = &ports;
            // A line runs level through each column that it crosses, and bends between them.
            let mut path = format!("M{:.1} {:.1}", start.x, start.y);
            let reach = |point: &Point| self.column_at(point.x, frames, places) / 2.0;
            let own = |node: usize| {
                let centre = frames[node].left + frames[node].width / 2.0;
                (self.column_at(centre, frames, places) - frames[node].width) / 2.0 + STUB
            };
            let mut from = Point::new(start.x + outward * own(line.from), start.y);
            let stops = points.iter().map(|point| {
                (point.x - outward * reach(point), point.x + outward * reach(point), point.y)
            });
            for (enter, leave, y) in stops.chain([(end.x + inward * own(line.to), end.x, end.y)]) {
                let middle = (from.x + enter) / 2.0;
                path += &format!(
                    "H{:.1}C{middle:.1} {:.1} {middle:.1} {y:.1} {enter:.1} {y:.1}",
                    from.x, from.y
                );
                from = Point::new(leave, y);
            }
            text += &format!("<path class=\"line\" d=\"{path}H{:.1}\"/>\n", end.x);
            text.extend(
                ports.iter().zip(line.ends).map(|((port, side), count)| {
                    mark(port, if *side > 0.0 { 0 } else { 180 }, count)
                }),
            );
            labels += &label(&line.label, centre.x, centre.y - 4.0);
        }
        for (at, frame) in frames.iter().enumerate() {
            let count = self.loops(at).count();
            for (nth, line) in self.loops(at).enumerate() {
                let inset = PADDING + (count - 1 - nth) as f64 * PORT;
                let (left, right, top) = (
                    frame.left + inset,
                    frame.left + frame.width - inset,
                    frame.top + frame.height,
                );
                let bottom = top + (nth + 1) as f64 * LOOP;
                text += &format!(
                    "<path class=\"line\" d=\"M{left:.1} {top:.1}V{bottom:.1}H{right:.1}V{top:.1}\"/>\n"
                );
                text.extend(
                    [left, right]
                        .into_iter()
                        .zip(line.ends)
                        .map(|(x, count)| mark(&Point::new(x, top), 90, count)),
                );
                labels += &label(&line.label, (left + right) / 2.0, bottom - 4.0);
            }
        }
        text + &labels
    }

    /// The width of the widest box or label whose middle is at `x`.
    fn column_at(&self, x: f64, frames: &[Frame], places: &Places) -> f64 {
        let boxes = frames.iter().map(|frame| (frame.left + frame.width / 2.0, frame.width));
        let labels = self
            .lines
            .iter()
            .zip(&places.lines)
            .map(|(line, (_, centre))| (centre.x, width(&line.label)));
        boxes
            .chain(labels)
            .filter(|(middle, _)| (middle - x).abs() < 1.0)
            .map(|(_, width)| width)
            .fold(0.0, f64::max)
    }
}

fn label(text: &str, x: f64, y: f64) -> String {
    format!("<text class=\"label\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n", escaped(text))
}

/// A crow's foot or a bar, and then a ring for "or none" or a second bar.
fn mark(port: &Point, degrees: u16, Count { is_many, is_required }: Count) -> String {
    let most = if is_many { "M0 -5L10 0L0 5" } else { "M7 -5V5" };
    let least = if is_required {
        "<path d=\"M12 -5V5\"/>"
    } else {
        "<circle cx=\"14\" r=\"3.5\" fill=\"#fff\"/>"
    };
    format!(
        "<g class=\"line\" transform=\"translate({:.1} {:.1}) rotate({degrees})\"><path d=\"{most}\"/>{least}</g>\n",
        port.x, port.y
    )
}

fn draw_box(type_box: &TypeBox, Frame { left, top, width, height }: Frame) -> String {
    let mut text = format!(
        "<g transform=\"translate({left:.1} {top:.1})\">\n<rect width=\"{width:.1}\" height=\"{height}\" fill=\"#fff\" stroke=\"#52606d\"/>\
         <rect width=\"{width:.1}\" height=\"{TITLE}\" fill=\"#dbe7f5\" stroke=\"#52606d\"/>\n<text class=\"name\" x=\"{:.1}\" y=\"17\">{}</text>\n",
        width / 2.0,
        escaped(&type_box.name)
    );
    let [names, types, _] = type_box.columns();
    for (at, row) in type_box.rows.iter().enumerate() {
        let cells = [
            ("field", 0.0, escaped(&row.name)),
            ("type", names, row.type_text()),
            ("key", names + types, row.keys.join(" ")),
        ];
        for (class, x, cell) in cells.into_iter().filter(|(.., cell)| !cell.is_empty()) {
            text += &format!(
                "<text class=\"{class}\" x=\"{:.1}\" y=\"{}\">{cell}</text>",
                PADDING + x,
                TITLE + (at + 1) as f64 * ROW
            );
        }
        text.push('\n');
    }
    text + "</g>\n"
}
