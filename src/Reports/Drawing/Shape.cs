namespace FmriBayes.Reports;

/// <summary>One mark of a picture, in CSS pixels from the top left. Both renderers draw exactly these.</summary>
internal abstract class Shape;

/// <summary>A polyline, or a polygon if it is filled.</summary>
internal sealed class Stroke(Color color, params double[] coordinates) : Shape
{
    public Color Color => color;

    /// <summary>x and y in turn. A pair of NaNs lifts the pen.</summary>
    public double[] Coordinates => coordinates;

    public double Width { get; init; } = 1;

    /// <summary>The length of a dash; 0 is a solid line.</summary>
    public double Dash { get; init; }

    public bool Filled { get; init; }

    public double Opacity { get; init; } = 1;

    public static Stroke Rectangle(Color color, double x, double y, double width, double height, bool filled = true) =>
        new(color, x, y, x + width, y, x + width, y + height, x, y + height, x, y) { Filled = filled };
}

internal sealed class Disc(Color color, double x, double y, double radius) : Shape
{
    public Color Color => color;

    public double X => x;

    public double Y => y;

    public double Radius => radius;
}

/// <summary>A line of text whose vertical middle is at y.</summary>
internal sealed class Caption(string text, double x, double y, Anchor anchor = Anchor.Start) : Shape
{
    public const double NormalSize = 12;

    public string Text => text;

    public double X => x;

    public double Y => y;

    public Anchor Anchor => anchor;

    public double Size { get; init; } = NormalSize;

    public Color Color { get; init; } = Color.Ink;

    public bool Bold { get; init; }

    /// <summary>Whether it reads from bottom to top.</summary>
    public bool Upright { get; init; }

    /// <summary>How far the baseline lies below the middle.</summary>
    public double Drop => 0.35 * Size;

    /// <summary>A generous guess, since an SVG's font is the viewer's choice.</summary>
    public static double WidthOf(string text, double size = NormalSize)
    {
        double ems = 0;
        foreach (char letter in text)
        {
            ems += " .,:;'|()/ijlfrt".Contains(letter) ? 0.36
                : char.IsUpper(letter) || letter is 'm' or 'w' ? 0.78 : 0.6;
        }

        return ems * size;
    }
}

internal enum Anchor
{
    Start,
    Middle,
    End,
}

/// <summary>Pixels, row by row from the top, stretched over a rectangle without smoothing.</summary>
internal sealed class Raster(int columns, int rows) : Shape
{
    public int Columns => columns;

    public int Rows => rows;

    public Color[] Pixels { get; } = new Color[columns * rows];

    public double X { get; init; }

    public double Y { get; init; }

    public required double Width { get; init; }

    public required double Height { get; init; }
}

/// <summary>A picture inside another, cut off at its own edges.</summary>
internal sealed class Inset(Picture picture, double x, double y) : Shape
{
    public Picture Picture => picture;

    public double X => x;

    public double Y => y;
}
