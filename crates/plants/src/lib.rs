//! Weather-driven plants for Windward's planners and controllers.
