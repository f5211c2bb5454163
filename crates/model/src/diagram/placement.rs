//! How large the boxes of a picture are, and where they and the lines go. All is in pixels.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Point, RankDir};
use unicode_width::UnicodeWidthStr;

use super::{Diagram, Line, TypeBox};

/// The advance of a 12-pixel monospaced font, rounded up.
const CHARACTER_WIDTH: f64 = 7.3;
pub(super) const ROW_HEIGHT: f64 = 18.0;
pub(super) const TITLE_HEIGHT: f64 = 26.0;
pub(super) const PADDING: f64 = 10.0;
const MARGIN: f64 = 16.0;
/// The straight piece at each end of a line, which carries its mark.
pub(super) const STUB_LENGTH: f64 = 20.0;
/// The least room for each line that meets one side of a box.
pub(super) const PORT_SPACING: f64 = 16.0;
/// The room under a box for each line that leads back to it.
pub(super) const LOOP_HEIGHT: f64 = 34.0;

/// Where everything is.
pub(super) struct Placement {
    /// One for each box.
    pub(super) frames: Vec<Frame>,
    /// One for each line. That of a loop is empty, since a loop is drawn under its box.
    pub(super) routes: Vec<Route>,
}

/// A box on the page.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
    /// The room under it for its loops.
    loop_room: f64,
}

/// The way that a line takes.
pub(super) struct Route {
    /// The points between its two boxes.
    pub(super) points: Vec<Point>,
    pub(super) label_centre: Point,
    label_width: f64,
}

impl Frame {
    pub(super) fn centre_x(&self) -> f64 {
        self.left + self.width / 2.0
    }
}

impl Placement {
    /// The width and the height of the page.
    pub(super) fn page_size(&self) -> (f64, f64) {
        let mut right = 0.0_f64;
        let mut bottom = 0.0_f64;
        for frame in &self.frames {
            right = right.max(frame.left + frame.width);
            bottom = bottom.max(frame.top + frame.height + frame.loop_room);
        }
        for point in self.routes.iter().flat_map(|route| &route.points) {
            right = right.max(point.x);
            bottom = bottom.max(point.y + ROW_HEIGHT);
        }
        ((right + MARGIN).ceil(), (bottom + MARGIN).ceil())
    }

    /// The width of the widest box or label whose middle is at `x`.
    pub(super) fn column_width_at(&self, x: f64) -> f64 {
        let boxes = self.frames.iter().map(|frame| (frame.centre_x(), frame.width));
        let labels = self.routes.iter().map(|route| (route.label_centre.x, route.label_width));

        let mut widest = 0.0_f64;
        for (middle, width) in boxes.chain(labels) {
            if (middle - x).abs() < 1.0 {
                widest = widest.max(width);
            }
        }
        widest
    }
}

impl TypeBox {
    /// The widths of the names, the types and the keys.
    pub(super) fn column_widths(&self) -> [f64; 3] {
        let [mut names, mut types, mut keys] = [0.0_f64; 3];
        for row in &self.rows {
            names = names.max(text_width(&format!("{}  ", row.name)));
            types = types.max(text_width(&format!("{}  ", row.type_text())));
            keys = keys.max(text_width(&row.keys.join(" ")));
        }
        [names, types, keys]
    }
}

impl Diagram {
    /// `None` if the layout leaves something without a place.
    pub(super) fn place(&self) -> Option<Placement> {
        let mut frames: Vec<Frame> =
            (0..self.boxes.len()).map(|box_index| self.unplaced_frame(box_index)).collect();
        let graph = self.laid_out_graph(&frames);

        for (box_index, frame) in frames.iter_mut().enumerate() {
            let node = graph.node(&node_id(box_index))?;
            frame.left = node.x? - frame.width / 2.0;
            frame.top = node.y? - (frame.height + frame.loop_room) / 2.0;
        }

        let mut routes = Vec::new();
        for (line_index, line) in self.lines.iter().enumerate() {
            let label_width = text_width(&line.label);
            let name = line_index.to_string();
            let Some(edge) = graph.edge(&node_id(line.from), &node_id(line.to), Some(&name)) else {
                routes.push(Route {
                    points: Vec::new(),
                    label_centre: Point::new(0.0, 0.0),
                    label_width,
                });
                continue;
            };
            // The first point and the last are on the boxes.
            let [_, points @ .., _] = &edge.points[..] else { return None };
            let label_centre = Point::new(edge.x?, edge.y?);
            routes.push(Route { points: points.to_vec(), label_centre, label_width });
        }
        Some(Placement { frames, routes })
    }

    /// The lines from a box to itself.
    pub(super) fn loops(&self, box_index: usize) -> Vec<&Line> {
        self.lines.iter().filter(|line| line.is_loop() && line.from == box_index).collect()
    }

    /// A frame that is large enough for the text of a box, and for the lines that meet it.
    fn unplaced_frame(&self, box_index: usize) -> Frame {
        let type_box = &self.boxes[box_index];
        let loops = self.loops(box_index);
        let loop_count = loops.len() as f64;

        let mut inner_width = text_width(&type_box.name).max(type_box.column_widths().iter().sum());
        for line in &loops {
            let loop_width = text_width(&line.label) + (2.0 * loop_count - 1.0) * PORT_SPACING;
            inner_width = inner_width.max(loop_width);
        }

        let other_lines = self.lines.iter().filter(|line| !line.is_loop());
        let port_count =
            other_lines.filter(|line| [line.from, line.to].contains(&box_index)).count();
        let text_height = TITLE_HEIGHT + type_box.rows.len() as f64 * ROW_HEIGHT + PADDING;
        let loop_room =
            if loops.is_empty() { 0.0 } else { loop_count * LOOP_HEIGHT + STUB_LENGTH / 2.0 };
        Frame {
            width: inner_width + 2.0 * PADDING,
            height: text_height.max(port_count as f64 * PORT_SPACING),
            loop_room,
            ..Frame::default()
        }
    }

    fn laid_out_graph(&self, frames: &[Frame]) -> Graph<NodeLabel, EdgeLabel> {
        let mut graph =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        for (box_index, frame) in frames.iter().enumerate() {
            let height = frame.height + frame.loop_room;
            let node = NodeLabel { width: frame.width, height, ..NodeLabel::default() };
            graph.set_node(node_id(box_index), Some(node));
        }

        for (line_index, line) in self.lines.iter().enumerate() {
            if line.is_loop() {
                continue;
            }
            let label = EdgeLabel {
                width: text_width(&line.label),
                height: ROW_HEIGHT,
                labelpos: LabelPos::Center,
                ..EdgeLabel::default()
            };
            let name = line_index.to_string();
            graph.set_edge(node_id(line.from), node_id(line.to), Some(label), Some(&name));
        }

        if !frames.is_empty() {
            dagre::layout(&mut graph, Some(self.layout_options()));
        }
        graph
    }

    fn layout_options(&self) -> LayoutOptions {
        // Many lines from one box need room to fan out.
        let mut outgoing = vec![0_usize; self.boxes.len()];
        for line in &self.lines {
            outgoing[line.from] += 1;
        }
        let most_outgoing = outgoing.into_iter().max().unwrap_or(0);

        LayoutOptions {
            rankdir: RankDir::LR,
            nodesep: 28.0,
            edgesep: 12.0,
            ranksep: 70.0 + 20.0 * most_outgoing.min(12) as f64,
            marginx: MARGIN,
            marginy: MARGIN,
            ..LayoutOptions::default()
        }
    }
}

fn node_id(box_index: usize) -> String {
    format!("t{box_index}")
}

fn text_width(text: &str) -> f64 {
    text.width() as f64 * CHARACTER_WIDTH
}
