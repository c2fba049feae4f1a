//! The charts, and what they draw with.

mod axis;
mod bar;
mod box_plot;
mod canvas;
mod category_map;
mod category_row;
mod check;
mod layer;
mod line;
mod thinning;

pub use bar::BarChart;
pub use box_plot::BoxPlot;
pub use category_map::CategoryMap;
pub use line::LineChart;
