using FmriBayes.Evaluation;
using FmriBayes.Imaging;

namespace FmriBayes.Reports;

/// <summary>Curves with error bars on one pair of axes, over a legend.</summary>
internal sealed class LineChart
{
    private const int MostMarkers = 24;
    private const double Top = 8, Right = 16, Bottom = 42, Bleed = 4;

    private readonly List<Series> curves;
    private readonly ChartOptions options;
    private readonly Scale horizontal, vertical;
    private readonly List<double> xTicks, yTicks;
    private readonly double left, width, height;

    public LineChart(IEnumerable<Series> series, ChartOptions options)
    {
        (curves, this.options) = ([.. series], options);
        if (!(options.Width >= 160 && options.Height >= 100))
        {
            throw new InputException("A chart needs a width of at least 160 pixels and a height of 100.");
        }

        List<double> xs = [], ys = [];
        foreach (Series curve in curves)
        {
            if (curve.Y.Count != curve.X.Count || (curve.Errors ?? curve.Y).Count != curve.X.Count)
            {
                throw new InputException($"The curve '{curve.Label}' needs one y, and one error if any, for each x.");
            }

            for (int point = 0; point < curve.X.Count; point++)
            {
                xs.AddRange(options.LogY && curve.Y[point] <= 0 ? [] : [curve.X[point]]);
                ys.AddRange(
                    [curve.Y[point], curve.Y[point] - Error(curve, point), curve.Y[point] + Error(curve, point)]);
            }
        }

        horizontal = Scale.Around(xs, options.LogX, options.XRange?.Low, options.XRange?.High);
        vertical = Scale.Around(ys, options.LogY, options.YRange?.Low, options.YRange?.High);
        height = options.Height - Top - Bottom;
        yTicks = vertical.Ticks(Math.Max(2, (int)(height / 40)));
        foreach (double tick in yTicks)
        {
            left = Math.Max(left, Caption.WidthOf(vertical.Label(tick), 11));
        }

        left += 28;
        width = options.Width - left - Right;
        xTicks = horizontal.Ticks(Math.Max(2, (int)(width / 56)), xs.TrueForAll(double.IsInteger) ? 1 : 0);
    }

    public Picture Draw()
    {
        List<Shape> marks = [];
        for (int index = 0; index < curves.Count; index++)
        {
            AddCurve(marks, curves[index], ColorOf(index));
        }

        List<Shape> shapes = Axes();
        shapes.Add(new Inset(new Picture(width + 2 * Bleed, height + 2 * Bleed, marks, ""), left - Bleed, Top - Bleed));
        double bottom = options.Height;
        if (curves.Exists(curve => curve.Label.Length > 0))
        {
            Picture legend = Legend.Draw(curves.ConvertAll(curve => curve.Label), options.Width - left, Key);
            shapes.Add(new Inset(legend, Math.Clamp(options.Width - legend.Width, 0, left), bottom));
            bottom += legend.Height;
        }

        return new Picture(options.Width, bottom, shapes, $"{options.YLabel} against {options.XLabel}")
            .Titled(options.Title);
    }

    private static double Error(Series curve, int point) =>
        curve.Errors?[point] is double error && double.IsFinite(error) ? error : 0;

    private Color ColorOf(int index) => Color.Category(Math.Abs(curves[index].Color ?? index));

    private List<Shape> Key(int index, double x, double y) => curves[index].PointsOnly || curves[index].X.Count == 1
        ? [new Disc(ColorOf(index), x + 9, y, 3)]
        : [new Stroke(ColorOf(index), x, y, x + 18, y) { Width = 2, Dash = curves[index].Dashed ? 3.6 : 0 }];

    private List<Shape> Axes()
    {
        List<Shape> shapes = [];
        double floor = Top + height;
        foreach (double tick in xTicks)
        {
            double x = left + width * horizontal.Share(tick);
            shapes.Add(new Stroke(Color.Faint, x, Top, x, floor + 4));
            shapes.Add(new Caption(horizontal.Label(tick), x, floor + 13, Anchor.Middle) { Size = 11 });
        }

        foreach (double tick in yTicks)
        {
            double y = floor - height * vertical.Share(tick);
            shapes.Add(new Stroke(Color.Faint, left - 4, y, left + width, y));
            shapes.Add(new Caption(vertical.Label(tick), left - 7, y, Anchor.End) { Size = 11 });
        }

        shapes.Add(new Stroke(Color.Muted, left, Top, left, floor, left + width, floor));
        shapes.Add(new Caption(options.XLabel, left + width / 2, floor + 31, Anchor.Middle));
        shapes.Add(new Caption(options.YLabel, 9, Top + height / 2, Anchor.Middle) { Upright = true });
        return shapes;
    }

    private void AddCurve(List<Shape> marks, Series curve, Color color)
    {
        bool sparse = curve.PointsOnly || curve.X.Count <= MostMarkers;
        bool markers = curve.PointsOnly || curve.X.Count == 1 || (sparse && !curve.Dashed);
        List<double> line = [], upper = [], lower = [];
        for (int point = 0; point < curve.X.Count; point++)
        {
            double x = Bleed + width * horizontal.Share(curve.X[point]), y = Level(curve.Y[point]);
            if (!double.IsFinite(x + y))
            {
                line.AddRange([double.NaN, double.NaN]);
                continue;
            }

            // Points closer than a printer can tell apart would only swell the file.
            bool inner = line.Count > 0 && point < curve.X.Count - 1;
            if (!sparse && inner && Math.Abs(x - line[^2]) + Math.Abs(y - line[^1]) < 0.3)
            {
                continue;
            }

            double error = Error(curve, point);
            double top = Level(curve.Y[point] + error), foot = Level(curve.Y[point] - error);
            foot = double.IsFinite(foot) ? foot : height + Bleed;
            line.AddRange([x, y]);
            upper.AddRange([x, top]);
            lower.AddRange([foot, x]);
            if (sparse && error > 0)
            {
                marks.Add(new Stroke(color, x - 3, top, x + 3, top, x, top, x, foot, x - 3, foot, x + 3, foot));
            }

            if (markers)
            {
                marks.Add(new Disc(color, x, y, curve.X.Count > 100 ? 1.5 : 2.6));
            }
        }

        if (!sparse && curve.Errors is not null)
        {
            lower.Reverse();
            marks.Add(new Stroke(color, [.. upper, .. lower]) { Filled = true, Opacity = 0.2 });
        }

        if (!curve.PointsOnly)
        {
            marks.Add(new Stroke(color, [.. line]) { Width = 1.7, Dash = curve.Dashed ? 4.5 : 0 });
        }
    }

    private double Level(double value) => Bleed + height * (1 - vertical.Share(value));
}
