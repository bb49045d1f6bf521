"""The page's figures, as Bokeh plots."""
