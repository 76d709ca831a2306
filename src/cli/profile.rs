//! Draws a memory profile as SVG.

use std::fmt::Write;

use seck::{Collections, Profile};
use seck_spec::text;

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 480.0;
const LEFT: f64 = 84.0;
const RIGHT: f64 = 680.0;
const TOP: f64 = 56.0;
const BOTTOM: f64 = 424.0;

/// One for each band; the last is for all the regions that have no band of their own.
const COLOURS: [&str; 10] =
    ["#3b6fb6", "#e8912d", "#3f9b6e", "#c9484d", "#8a68b8", "#4fb3c4", "#c9b037", "#d47fb0", "#8c6248", "#a3a8ae"];

struct Band {
    name: String,
    /// At each sample.
    bytes: Vec<u64>,
}

impl Band {
    fn peak(&self) -> u64 {
        self.bytes.iter().copied().max().unwrap_or(0)
    }
}

fn xml(text: &str) -> String {
    let text = text::excerpt(text).replace(['\u{fffe}', '\u{ffff}'], "?");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn scaled(value: f64, base: f64, units: [&str; 5]) -> String {
    let power = (1..units.len()).take_while(|&power| value >= base.powi(power as i32)).count();
    let shown = format!("{:.2}", value / base.powi(power as i32));
    format!("{}{}", shown.trim_end_matches('0').trim_end_matches('.'), units[power])
}

fn bytes(value: f64) -> String {
    scaled(value, 1024.0, [" B", " KiB", " MiB", " GiB", " TiB"])
}

/// The largest first, so that what lasts tends to lie at the bottom.
fn bands(profile: &Profile) -> Vec<Band> {
    let band = |(nth, name): (usize, &String)| Band {
        name: name.clone(),
        bytes: profile.samples.iter().map(|(_, bytes)| bytes.get(nth).copied().unwrap_or(0)).collect(),
    };
    let mut bands: Vec<Band> = profile.regions.iter().enumerate().map(band).filter(|band| band.peak() > 0).collect();
    bands.sort_by_cached_key(|band| std::cmp::Reverse(band.bytes.iter().sum::<u64>()));
    if bands.len() > COLOURS.len() {
        let rest = bands.split_off(COLOURS.len() - 1);
        let bytes = (0..profile.samples.len()).map(|at| rest.iter().map(|band| band.bytes[at]).sum()).collect();
        bands.push(Band { name: format!("{} others", rest.len()), bytes });
    }
    bands
}

/// The corners of a line that stays at each of `levels` until the next sample, since memory changes in steps.
fn steps(profile: &Profile, levels: &[u64]) -> Vec<(u64, u64)> {
    let mut corners = Vec::new();
    let mut before = 0;
    for (&(fuel, _), &level) in profile.samples.iter().zip(levels) {
        corners.extend([(fuel, before), (fuel, level)]);
        before = level;
    }
    corners.dedup();
    corners
}

fn summary(collections: Collections) -> String {
    format!(
        "{}, marked under the axis: {} reclaimed; pauses of {:.2?} in all, the longest {:.2?}",
        text::plural(collections.count as usize, "collection"),
        bytes(collections.reclaimed_bytes as f64),
        collections.total_pause,
        collections.longest_pause
    )
}

pub fn draw(profile: &Profile, collections: Collections, program: &str) -> String {
    let peak = profile.samples.iter().map(|(_, bytes)| bytes.iter().sum::<u64>()).max().unwrap_or(0);
    let step = peak.div_ceil(8).max(8).next_power_of_two();
    let ticks = peak.div_ceil(step).max(1);
    let end = profile.samples.last().map_or(0, |(fuel, _)| *fuel).max(1) as f64;
    let x = |fuel: f64| LEFT + (RIGHT - LEFT) * fuel / end;
    let y = |bytes: u64| BOTTOM - (BOTTOM - TOP) * bytes as f64 / (step * ticks) as f64;

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{HEIGHT}\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    let mut labels = String::new();
    let mut label = |x: f64, y: f64, attributes: &str, text: &str| {
        let _ = writeln!(labels, "<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{text}</text>");
    };
    label(LEFT, 30.0, "font-size=\"16\"", &format!("Memory by region: {} (peak {})", xml(program), bytes(peak as f64)));
    label((LEFT + RIGHT) / 2.0, BOTTOM + 42.0, "text-anchor=\"middle\"", "fuel used");
    for level in (0..=ticks).map(|tick| tick * step) {
        let _ = writeln!(svg, "<path d=\"M{LEFT} {:.1}H{RIGHT}\" stroke=\"#dcdfe3\"/>", y(level));
        label(LEFT - 8.0, y(level) + 4.0, "text-anchor=\"end\"", &bytes(level as f64));
    }
    for fuel in (0..=4).map(|quarter| end * f64::from(quarter) / 4.0) {
        label(x(fuel), BOTTOM + 20.0, "text-anchor=\"middle\"", &scaled(fuel, 1000.0, ["", "k", "M", "G", "T"]));
    }

    if collections.count > 0 {
        let marks: String =
            profile.collections.iter().map(|&fuel| format!("M{:.1} {BOTTOM}v7", x(fuel as f64))).collect();
        let _ = writeln!(svg, "<path d=\"{marks}\" stroke=\"black\"><title>collections</title></path>");
        label(LEFT, 47.0, "", &summary(collections));
    }

    let (bands, mut below) = (bands(profile), vec![0; profile.samples.len()]);
    if bands.is_empty() {
        label((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0, "text-anchor=\"middle\"", "nothing was allocated");
    }
    for (nth, (band, colour)) in bands.iter().zip(COLOURS).enumerate() {
        let above: Vec<u64> = below.iter().zip(&band.bytes).map(|(below, bytes)| below + bytes).collect();
        let corners = steps(profile, &above).into_iter().chain(steps(profile, &below).into_iter().rev());
        let outline: String = corners.map(|(fuel, level)| format!("{:.1},{:.1} ", x(fuel as f64), y(level))).collect();
        let (name, row) = (xml(&band.name), TOP + 22.0 * (bands.len() - 1 - nth) as f64);
        let _ = writeln!(svg, "<polygon points=\"{outline}\" fill=\"{colour}\"><title>{name}</title></polygon>");
        let _ =
            writeln!(svg, "<rect x=\"{}\" y=\"{row}\" width=\"12\" height=\"12\" fill=\"{colour}\"/>", RIGHT + 20.0);
        label(RIGHT + 38.0, row + 11.0, "", &format!("{name}: {}", bytes(band.peak() as f64)));
        below = above;
    }
    svg + &labels + "</svg>\n"
}
