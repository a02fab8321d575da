using System.Text;
using FmriBayes.Imaging;

namespace FmriBayes.Reports;

/// <summary>A finished figure. It shows in a notebook and saves as SVG or PNG. <see cref="Plot"/> makes them.</summary>
[TypeFormatterSource]
public sealed class Picture
{
    private const double Gap = 8;

    internal Picture(double width, double height, List<Shape> shapes, string description) =>
        (Width, Height, Shapes, Description) = (width, height, shapes, description);

    /// <summary>The width in CSS pixels, of which 96 make an inch.</summary>
    public double Width { get; }

    /// <summary>The height in CSS pixels.</summary>
    public double Height { get; }

    internal List<Shape> Shapes { get; }

    internal string Description { get; }

    /// <summary>Pictures side by side.</summary>
    public static Picture Row(params IEnumerable<Picture> pictures) => Grid(int.MaxValue, pictures);

    /// <summary>Pictures one above another.</summary>
    public static Picture Column(params IEnumerable<Picture> pictures) => Grid(1, pictures);

    /// <summary>Pictures in rows of <paramref name="columns"/>.</summary>
    public static Picture Grid(int columns, params IEnumerable<Picture> pictures) =>
        Arrange([.. pictures], columns, Gap);

    /// <summary>The picture under a heading.</summary>
    public Picture Titled(string title) => title.Length == 0 ? this : new(
        Math.Max(Width, Caption.WidthOf(title, 14) + 4),
        Height + 24,
        [new Caption(title, 1, 11) { Size = 13, Bold = true }, new Inset(this, 0, 24)],
        title);

    /// <summary>The picture as an SVG document. Its text stays text, which a drawing program can edit.</summary>
    public string ToSvg() => SvgWriter.Write(this);

    /// <summary>The picture as a PNG file's bytes.</summary>
    public byte[] ToPng(double dotsPerInch = 300) => Rasterizer.ToPng(this, dotsPerInch);

    /// <summary>The picture as a self-contained HTML element.</summary>
    public string ToHtml() =>
        $"<img style=\"max-width:100%\" alt=\"{Markup.Escape(Description)}\" src=\"data:image/svg+xml;base64,"
        + Convert.ToBase64String(Encoding.UTF8.GetBytes(ToSvg())) + "\">";

    /// <summary>Writes an .svg or a .png file, as the name says.</summary>
    /// <exception cref="InputException">The name ends otherwise.</exception>
    public void Save(string path, double dotsPerInch = 300) => WholeFile.Write(
        path,
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".SVG" => Encoding.UTF8.GetBytes(ToSvg()),
            ".PNG" => ToPng(dotsPerInch),
            _ => throw new InputException($"{path}: a picture's name must end in .svg or .png."),
        });

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Description} ({Width:0}x{Height:0} pixels)");

    internal static Picture Arrange(List<Picture> pictures, int columns, double gap)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        if (pictures.Count == 0)
        {
            throw new ArgumentException("There is no picture to arrange.", nameof(pictures));
        }

        var widths = new double[Math.Min(columns, pictures.Count)];
        for (int index = 0; index < pictures.Count; index++)
        {
            widths[index % columns] = Math.Max(widths[index % columns], pictures[index].Width);
        }

        List<Shape> shapes = [];
        double x = 0, y = 0, right = 0, bottom = -gap;
        for (int index = 0; index < pictures.Count; index++)
        {
            (x, y) = index % columns == 0 ? (0, bottom + gap) : (x + widths[index % columns - 1] + gap, y);
            shapes.Add(new Inset(pictures[index], x, y));
            (right, bottom) =
                (Math.Max(right, x + pictures[index].Width), Math.Max(bottom, y + pictures[index].Height));
        }

        return new Picture(right, bottom, shapes, pictures[0].Description);
    }
}
