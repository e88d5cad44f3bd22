using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Ridgeline.Reports;

/// <summary>Draws a <see cref="Figure"/>. The legend stands below the axes, and curves differ in dash as well as colour.</summary>
internal static class SvgPlot
{
    private const int Width = 560;
    private const int Height = 400;
    private const int LegendRowHeight = 18;
    private const int NamesPerLegendRow = 3;
    private const int LongestName = 60;

    // Within these, the squares of the values that an axis shows neither overflow nor vanish.
    private const double LargestShown = 1e150;
    private const double SmallestOnLogAxis = 1e-150;

    // The palette of Okabe and Ito, which colour-blind readers can tell apart. Its length and that of the dashes are coprime.
    private static readonly string[] Colours =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#000000",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
    ];
    private static readonly double[]?[] Dashes = [null, [10, 5], [2, 4], [12, 4, 2, 4], [20, 6], [10, 3, 2, 3, 2, 3]];
    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    public static string Draw(Figure figure)
    {
        var model = new PlotModel
        {
            Title = Printable(figure.Title),
            TitleFontSize = 14,
            DefaultFont = "Arial",
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            Padding = new(8, 8, 24, 8),
        };
        if (figure.HasEqualScales)
            model.PlotType = PlotType.Cartesian;
        model.Axes.Add(CreateAxis(figure.X, AxisPosition.Bottom));
        model.Axes.Add(CreateAxis(figure.Y, AxisPosition.Left));
        model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendSymbolLength = 36,
                LegendItemSpacing = 14,
            }
        );
        // Curves of one name are a family, with one look and one entry in the legend. Guides lie behind the rest.
        List<string> names = [.. figure.Curves.Select(curve => curve.Name).Distinct()];
        HashSet<string> named = [];
        foreach (Curve curve in figure.Curves.OrderBy(curve => curve.Style != CurveStyle.Guide))
        {
            int index = names.IndexOf(curve.Name);
            OxyColor colour = OxyColor.Parse(Colours[index % Colours.Length]);
            CurvePoint[] points =
            [
                .. curve.Points.Where(point => CanShow(figure.X, point.X) && CanShow(figure.Y, point.Y)),
            ];
            LineSeries line = CreateSeries(curve, index, colour);
            line.Points.AddRange(Vertices(points, curve.Style));
            line.RenderInLegend = named.Add(curve.Name);
            model.Series.Add(line);
            foreach (CurvePoint point in points.Where(point => point.Error > 0))
                model.Series.Add(ErrorBar(point, figure.Y, colour));
        }
        int legendHeight = LegendRowHeight * (names.Count / NamesPerLegendRow);
        return SvgExporter.ExportToString(model, Width, Height + legendHeight, isDocument: false, new PixelMeasurer());
    }

    /// <summary>A vertical axis, logarithmic if the curves span more than two decades.</summary>
    public static FigureAxis AxisFor(string label, IEnumerable<Curve> curves)
    {
        double[] values =
        [
            .. curves
                .SelectMany(curve => curve.Points)
                .Select(point => point.Y)
                .Where(double.IsFinite)
                .DefaultIfEmpty(),
        ];
        return new FigureAxis(label, IsLogarithmic: values.Min() > 0 && values.Max() > 100 * values.Min());
    }

    private static bool CanShow(FigureAxis axis, double value) =>
        Math.Abs(value) < LargestShown && (value > SmallestOnLogAxis || !axis.IsLogarithmic);

    private static IEnumerable<DataPoint> Vertices(CurvePoint[] points, CurveStyle style)
    {
        for (int i = 0; i < points.Length; i++)
        {
            // Stairs run level to the next point's x, and then rise.
            if (style == CurveStyle.Stairs && i > 0)
                yield return new DataPoint(points[i].X, points[i - 1].Y);
            yield return new DataPoint(points[i].X, points[i].Y);
        }
    }

    private static LineSeries ErrorBar(CurvePoint point, FigureAxis axis, OxyColor colour)
    {
        double error = point.Error.GetValueOrDefault();
        double low = point.Y - error;

        // A logarithmic axis has no zero, so the bar ends at most a decade down.
        if (axis.IsLogarithmic)
            low = Math.Max(low, point.Y / 10);
        return new LineSeries
        {
            Color = colour,
            StrokeThickness = 1,
            LineStyle = LineStyle.Solid,
            Points = { new(point.X, low), new(point.X, point.Y + error) },
        };
    }

    private static LineSeries CreateSeries(Curve curve, int index, OxyColor colour)
    {
        var line = new LineSeries
        {
            Title = Printable(curve.Name),
            Color = colour,
            Dashes = Dashes[index % Dashes.Length],
            StrokeThickness = 2,
            MarkerFill = colour,
        };
        if (curve.Style is CurveStyle.MarkedLine or CurveStyle.Markers)
            line.MarkerType = Markers[index % Markers.Length];
        if (curve.Style is CurveStyle.Markers or CurveStyle.Dots)
        {
            line.LineStyle = LineStyle.None;
            line.Dashes = null;
            line.StrokeThickness = 0;
            line.MarkerSize = 4;
        }
        if (curve.Style is CurveStyle.Dots)
        {
            line.MarkerType = MarkerType.Circle;
            line.MarkerSize = 0.8;
        }
        if (curve.Style is CurveStyle.Guide)
        {
            line.Color = OxyColors.Gray;
            line.LineStyle = LineStyle.Solid;
            line.Dashes = null;
            line.StrokeThickness = 1;
        }
        return line;
    }

    private static Axis CreateAxis(FigureAxis data, AxisPosition position)
    {
        Axis axis = data.IsLogarithmic ? new LogarithmicAxis { Base = data.LogBase } : new LinearAxis();
        axis.Position = position;
        axis.Title = Printable(data.Label);
        axis.AxisTitleDistance = 8;
        axis.StringFormat = "G5";
        axis.MinorTickSize = 0;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(230, 230, 230);

        double padding = position == AxisPosition.Left ? 0.1 : 0.02;
        axis.MinimumPadding = padding;
        axis.MaximumPadding = padding;
        if (data.IsPercent)
        {
            // A curve at 0 or 100 must not hide under the frame.
            axis.Minimum = -2;
            axis.Maximum = 102;
            axis.MajorStep = 20;
        }
        return axis;
    }

    // XML has no control characters, and OxyPlot reads _{ and ^{ as markup.
    private static string Printable(string text) =>
        string.Concat(
                text.EnumerateRunes()
                    .Take(LongestName)
                    .Select(rune => System.Text.Rune.IsControl(rune) ? " " : rune.ToString())
            )
            .Replace("_{", "_ {")
            .Replace("^{", "^ {");

    // OxyPlot's default measures text in points, but draws it in pixels, and so cuts legends short.
    private sealed class PixelMeasurer() : PdfRenderContext(Width, Height, OxyColors.White)
    {
        private const double PixelsPerPoint = 96.0 / 72;
        private const double RoomForOtherFonts = 1.2;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            base.MeasureText(text, fontFamily, fontSize * PixelsPerPoint * RoomForOtherFonts, fontWeight);
    }
}
