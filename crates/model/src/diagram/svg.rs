//! A picture that needs no other program.

use std::panic::{AssertUnwindSafe, catch_unwind};

use schemast_base::{Diagnostic, Result, codes, workers};

use super::placement::{
    Frame, LOOP_HEIGHT, PADDING, PORT_SPACING, Placement, ROW_HEIGHT, Route, STUB_LENGTH,
    TITLE_HEIGHT,
};
use super::{Count, Diagram, Line, TypeBox, escaped};

/// Past this the layout takes many seconds, and nobody can read the picture.
const MAX_BOXES_AND_LINES: usize = 1000;

/// How far the text of a label is above its line.
const LABEL_RISE: f64 = 4.0;

const STYLE: &str = "text{font:12px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:#1f2933}\
    .name{font-weight:bold;text-anchor:middle}.type{fill:#616e7c}.key{fill:#9a5b00;font-weight:bold}\
    .label{fill:#27507e;text-anchor:middle}.line{fill:none;stroke:#52606d;stroke-width:1.2}";

/// Where a line meets a box.
#[derive(Clone, Copy, Default)]
struct Port {
    x: f64,
    y: f64,
    side: Side,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    #[default]
    Left,
    Right,
    Bottom,
}

impl Side {
    /// The sign of a step along x that leads away from the box.
    fn outward(self) -> f64 {
        match self {
            Side::Left => -1.0,
            Side::Right => 1.0,
            Side::Bottom => 0.0,
        }
    }

    fn degrees(self) -> u16 {
        match self {
            Side::Right => 0,
            Side::Bottom => 90,
            Side::Left => 180,
        }
    }
}

/// One end of a line that is yet to get its port.
struct LineEnd {
    box_index: usize,
    side: Side,
    /// The height at which the line goes on.
    next_y: f64,
    line_index: usize,
    /// 0 for the `from` end, and 1 for the `to` end.
    end_index: usize,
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

        // The layout library recurses, and may panic on a graph that it cannot handle.
        let placed = workers::on_deep_stack(|| catch_unwind(AssertUnwindSafe(|| self.place())));
        let Ok(Some(placement)) = placed else {
            let fault = Diagnostic::error(codes::LAYOUT, "this model could not be laid out");
            return Err(fault.with_help(help).into());
        };

        let mut body = self.draw_lines(&placement);
        for (type_box, frame) in self.boxes.iter().zip(&placement.frames) {
            body += &draw_box(type_box, frame);
        }

        let (width, height) = placement.page_size();
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
             <style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
        ))
    }

    fn draw_lines(&self, placement: &Placement) -> String {
        let mut paths = String::new();
        // These come last, so that no line runs over them.
        let mut labels = String::new();

        let ports = self.ports(placement);
        for ((line, route), [start, end]) in self.lines.iter().zip(&placement.routes).zip(ports) {
            if !line.is_loop() {
                paths +=
                    &draw_path(line, &path_between(placement, line, route, start, end), start, end);
                labels += &draw_label(line, route.label_centre.x, route.label_centre.y);
            }
        }

        for (box_index, frame) in placement.frames.iter().enumerate() {
            let loops = self.loops(box_index);
            for (depth, line) in loops.iter().enumerate() {
                // Each loop goes around those before it.
                let inset = PADDING + (loops.len() - 1 - depth) as f64 * PORT_SPACING;
                let left = frame.left + inset;
                let right = frame.left + frame.width - inset;
                let top = frame.top + frame.height;
                let bottom = top + (depth + 1) as f64 * LOOP_HEIGHT;

                let path = format!("M{left:.1} {top:.1}V{bottom:.1}H{right:.1}V{top:.1}");
                let start = Port { x: left, y: top, side: Side::Bottom };
                paths += &draw_path(line, &path, start, Port { x: right, ..start });
                labels += &draw_label(line, (left + right) / 2.0, bottom);
            }
        }
        paths + &labels
    }

    /// The two ports of each line that is no loop. An end leaves by the side that faces its line,
    /// and the ends on one side are spread out in the order in which their lines go on.
    fn ports(&self, placement: &Placement) -> Vec<[Port; 2]> {
        let mut ends = Vec::new();
        for (line_index, (line, route)) in self.lines.iter().zip(&placement.routes).enumerate() {
            let (Some(first), Some(last)) = (route.points.first(), route.points.last()) else {
                continue;
            };
            for (end_index, box_index, next) in [(0, line.from, first), (1, line.to, last)] {
                let side = if next.x > placement.frames[box_index].left {
                    Side::Right
                } else {
                    Side::Left
                };
                ends.push(LineEnd { box_index, side, next_y: next.y, line_index, end_index });
            }
        }
        ends.sort_by(|end, other| {
            let by_side = (end.box_index, end.side).cmp(&(other.box_index, other.side));
            by_side.then(end.next_y.total_cmp(&other.next_y))
        });

        let mut ports = vec![[Port::default(); 2]; self.lines.len()];
        for on_side in
            ends.chunk_by(|end, next| end.box_index == next.box_index && end.side == next.side)
        {
            for (rank, end) in on_side.iter().enumerate() {
                let frame = placement.frames[end.box_index];
                let x = if end.side == Side::Right { frame.left + frame.width } else { frame.left };
                let y = frame.top + frame.height * (rank as f64 + 0.5) / on_side.len() as f64;
                ports[end.line_index][end.end_index] = Port { x, y, side: end.side };
            }
        }
        ports
    }
}

/// A line runs level through each column that it crosses, and bends between them.
fn path_between(
    placement: &Placement,
    line: &Line,
    route: &Route,
    start: Port,
    end: Port,
) -> String {
    let direction = start.side.outward();
    let mut path = format!("M{:.1} {:.1}", start.x, start.y);
    let mut level_until = start.x + direction * level_length(placement, line.from);
    let mut y = start.y;

    for point in &route.points {
        let half_column = placement.column_width_at(point.x) / 2.0;
        path += &bend(level_until, y, point.x - direction * half_column, point.y);
        level_until = point.x + direction * half_column;
        y = point.y;
    }

    let level_from = end.x + end.side.outward() * level_length(placement, line.to);
    path += &bend(level_until, y, level_from, end.y);
    format!("{path}H{:.1}", end.x)
}

/// How far a line runs level from a box: out of the box's column, and then a stub.
fn level_length(placement: &Placement, box_index: usize) -> f64 {
    let frame = placement.frames[box_index];
    (placement.column_width_at(frame.centre_x()) - frame.width) / 2.0 + STUB_LENGTH
}

/// Runs level to `from_x`, and curves from there to the other point.
fn bend(from_x: f64, from_y: f64, to_x: f64, to_y: f64) -> String {
    let middle = (from_x + to_x) / 2.0;
    format!("H{from_x:.1}C{middle:.1} {from_y:.1} {middle:.1} {to_y:.1} {to_x:.1} {to_y:.1}")
}

fn draw_path(line: &Line, path: &str, start: Port, end: Port) -> String {
    let marks = draw_mark(start, line.from_count) + &draw_mark(end, line.to_count);
    format!("<path class=\"line\" d=\"{path}\"/>\n{marks}")
}

fn draw_label(line: &Line, x: f64, line_y: f64) -> String {
    let y = line_y - LABEL_RISE;
    format!("<text class=\"label\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n", escaped(&line.label))
}

/// A crow's foot or a bar, and then a ring for "or none" or a second bar.
fn draw_mark(Port { x, y, side }: Port, count: Count) -> String {
    let most = if count.is_many { "M0 -5L10 0L0 5" } else { "M7 -5V5" };
    let least = if count.is_required {
        "<path d=\"M12 -5V5\"/>"
    } else {
        "<circle cx=\"14\" r=\"3.5\" fill=\"#fff\"/>"
    };
    let degrees = side.degrees();
    format!(
        "<g class=\"line\" transform=\"translate({x:.1} {y:.1}) rotate({degrees})\"><path d=\"{most}\"/>{least}</g>\n"
    )
}

fn draw_box(type_box: &TypeBox, frame: &Frame) -> String {
    let Frame { left, top, width, height, .. } = frame;
    let mut text = format!(
        "<g transform=\"translate({left:.1} {top:.1})\">\n<rect width=\"{width:.1}\" height=\"{height}\" fill=\"#fff\" stroke=\"#52606d\"/>\
         <rect width=\"{width:.1}\" height=\"{TITLE_HEIGHT}\" fill=\"#dbe7f5\" stroke=\"#52606d\"/>\n<text class=\"name\" x=\"{:.1}\" y=\"17\">{}</text>\n",
        width / 2.0,
        escaped(&type_box.name)
    );

    let [names_width, types_width, _] = type_box.column_widths();
    for (row_index, row) in type_box.rows.iter().enumerate() {
        let y = TITLE_HEIGHT + (row_index + 1) as f64 * ROW_HEIGHT;
        text += &draw_cell("field", 0.0, y, &escaped(&row.name));
        text += &draw_cell("type", names_width, y, &row.type_text());
        text += &draw_cell("key", names_width + types_width, y, &row.keys.join(" "));
        text.push('\n');
    }
    text + "</g>\n"
}

fn draw_cell(class: &str, x: f64, y: f64, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    format!("<text class=\"{class}\" x=\"{:.1}\" y=\"{y}\">{text}</text>", PADDING + x)
}
