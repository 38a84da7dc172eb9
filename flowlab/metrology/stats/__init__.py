"""Statistics of repeated readings: scatter, outliers, fitted curves and control charts."""
