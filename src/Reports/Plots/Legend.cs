namespace FmriBayes.Reports;

internal static class Legend
{
    private const double LineHeight = 17, KeyWidth = 24;

    /// <summary>Names after their keys, flowing into lines of at most <paramref name="width"/>.</summary>
    /// <param name="names">The entries; an empty one is skipped.</param>
    /// <param name="width">The room for a line.</param>
    /// <param name="key">The marks for an entry's number, 18 pixels wide, from an x and around a y.</param>
    public static Picture Draw(IReadOnlyList<string> names, double width, Func<int, double, double, List<Shape>> key)
    {
        List<Shape> shapes = [];
        double x = 0, y = LineHeight / 2 + 2, right = 1;
        for (int entry = 0; entry < names.Count; entry++)
        {
            if (names[entry].Length > 0)
            {
                double length = KeyWidth + Caption.WidthOf(names[entry]) + 8;
                (x, y) = x > 0 && x + length > width ? (0, y + LineHeight) : (x, y);
                shapes.AddRange(key(entry, x + 1, y));
                shapes.Add(new Caption(names[entry], x + KeyWidth, y));
                right = Math.Max(right, x += length);
            }
        }

        return new Picture(right, y + LineHeight / 2 + 2, shapes, "Legend: " + string.Join(", ", names));
    }
}
