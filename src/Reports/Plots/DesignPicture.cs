using FmriBayes.Glm;

namespace FmriBayes.Reports;

/// <summary>A design matrix in grays, time running down and each column scaled to its own range.</summary>
internal static class DesignPicture
{
    private const double Left = 46, Height = 240, SmallestLabelGap = 11;

    public static Picture Draw(Design design)
    {
        var matrix = design.Matrix;
        int columns = matrix.ColumnCount, scans = matrix.RowCount;
        double step = Math.Min(30, (columns > 30 ? 720.0 : 360) / columns), width = step * columns;
        var raster = new Raster(columns, scans) { X = Left, Y = 6, Width = width, Height = Height };
        double[] values = matrix.ToColumnMajorArray();
        for (int column = 0; column < columns; column++)
        {
            Paint(raster, column, values.AsSpan(column * scans, scans));
        }

        List<Shape> shapes = [raster, Stroke.Rectangle(Color.Muted, Left, 6, width, Height, filled: false)];
        shapes.Add(new Caption("scan", 8, 6 + Height / 2, Anchor.Middle) { Upright = true });
        var time = new Scale(0.5, scans + 0.5, logarithmic: false);
        foreach (double tick in time.Ticks(5, 1))
        {
            shapes.Add(
                new Caption(time.Label(tick), Left - 4, 6 + Height * time.Share(tick), Anchor.End) { Size = 11 });
        }

        double longest = 0;
        for (int column = 0; column < columns; column += (int)Math.Ceiling(SmallestLabelGap / step))
        {
            string name = design.ColumnNames[column];
            name = name.Length > 26 ? name[..25] + "…" : name;
            longest = Math.Max(longest, Caption.WidthOf(name, 11));
            shapes.Add(new Caption(name, Left + (column + 0.5) * step, Height + 11, Anchor.End)
            {
                Upright = true,
                Size = 11,
            });
        }

        return new Picture(Left + width + 6, Height + 14 + longest, shapes, "Design matrix");
    }

    private static void Paint(Raster raster, int column, ReadOnlySpan<double> values)
    {
        double low = 0, high = 0;
        foreach (double value in values)
        {
            (low, high) = (Math.Min(low, value), Math.Max(high, value));
        }

        for (int scan = 0; scan < values.Length; scan++)
        {
            double share = high > low ? (values[scan] - low) / (high - low) : 0;
            raster.Pixels[scan * raster.Columns + column] = Color.Black.Toward(Color.White, share);
        }
    }
}
