using FmriBayes.Imaging;
using SkiaSharp;

namespace FmriBayes.Reports;

/// <summary>Paints a picture with Skia. Nothing else in the library loads native code.</summary>
internal sealed class Rasterizer(SKCanvas canvas, bool useFonts)
{
    private static readonly string[] Families = ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans"];

    public static byte[] ToPng(Picture picture, double dotsPerInch, bool useFonts = true)
    {
        double zoom = dotsPerInch / 96;
        double columns = Math.Ceiling(picture.Width * zoom), rows = Math.Ceiling(picture.Height * zoom);
        if (!(zoom > 0 && columns * rows <= 2e8))
        {
            throw new InputException(FormattableString.Invariant(
                $"A PNG cannot be drawn at {dotsPerInch} dots an inch. Print needs 300 to 600."));
        }

        using var bitmap = new SKBitmap((int)columns, (int)rows);
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(SKColors.White);
        canvas.Scale((float)zoom);
        new Rasterizer(canvas, useFonts).Draw(picture);
        Color[] pixels = Array.ConvertAll(bitmap.Pixels, pixel => new Color(pixel.Red, pixel.Green, pixel.Blue));
        return Png.Encode(bitmap.Width, bitmap.Height, pixels, dotsPerInch);
    }

    private void Draw(Picture picture)
    {
        foreach (Shape shape in picture.Shapes)
        {
            canvas.Save();
            using var paint = new SKPaint { IsAntialias = true, StrokeJoin = SKStrokeJoin.Round };
            switch (shape)
            {
                case Stroke stroke:
                    Draw(stroke, paint);
                    break;
                case Caption caption:
                    Draw(caption, paint);
                    break;
                case Raster raster:
                    Draw(raster);
                    break;
                case Disc disc:
                    paint.Color = Convert(disc.Color);
                    canvas.DrawCircle((float)disc.X, (float)disc.Y, (float)disc.Radius, paint);
                    break;
                case Inset inset:
                    canvas.Translate((float)inset.X, (float)inset.Y);
                    canvas.ClipRect(SKRect.Create((float)inset.Picture.Width, (float)inset.Picture.Height));
                    Draw(inset.Picture);
                    break;
            }

            canvas.Restore();
        }
    }

    private void Draw(Stroke stroke, SKPaint paint)
    {
        using var path = new SKPath();
        double[] points = stroke.Coordinates;
        for (int index = 0; index < points.Length; index += 2)
        {
            if (!double.IsNaN(points[index]))
            {
                Action<float, float> go = index == 0 || double.IsNaN(points[index - 2]) ? path.MoveTo : path.LineTo;
                go((float)points[index], (float)points[index + 1]);
            }
        }

        using SKPathEffect? dashes =
            stroke.Dash > 0 ? SKPathEffect.CreateDash([(float)stroke.Dash, (float)stroke.Dash], 0) : null;
        paint.Color = Convert(stroke.Color).WithAlpha((byte)(255 * stroke.Opacity));
        (paint.IsStroke, paint.StrokeWidth, paint.PathEffect) = (!stroke.Filled, (float)stroke.Width, dashes);
        canvas.DrawPath(path, paint);
    }

    private void Draw(Caption caption, SKPaint paint)
    {
        canvas.Translate((float)caption.X, (float)caption.Y);
        canvas.RotateDegrees(caption.Upright ? -90 : 0);
        if (!useFonts || FindTypeface(caption) is not { } face)
        {
            paint.StrokeCap = SKStrokeCap.Round;
            Draw(PenFont.Draw(caption), paint);
            return;
        }

        using var font = new SKFont(face, (float)caption.Size) { Subpixel = true, LinearMetrics = true };
        paint.Color = Convert(caption.Color);
        SKTextAlign align = caption.Anchor switch
        {
            Anchor.Start => SKTextAlign.Left,
            Anchor.Middle => SKTextAlign.Center,
            _ => SKTextAlign.Right,
        };
        canvas.DrawText(caption.Text, 0, (float)caption.Drop, align, font, paint);
    }

    private void Draw(Raster raster)
    {
        using var bitmap = new SKBitmap(raster.Columns, raster.Rows);
        bitmap.Pixels = Array.ConvertAll(raster.Pixels, Convert);
        using var image = SKImage.FromBitmap(bitmap);
        var place = SKRect.Create((float)raster.X, (float)raster.Y, (float)raster.Width, (float)raster.Height);
        canvas.DrawImage(image, place, new SKSamplingOptions(SKFilterMode.Nearest));
    }

    // The first font that has every letter, or failing that any that has the Latin ones.
    private static SKTypeface? FindTypeface(Caption caption)
    {
        SKFontManager fonts = SKFontManager.Default;
        IEnumerable<SKTypeface> faces = Families.Concat(fonts.FontFamilies)
            .Select(family => fonts.MatchFamily(family, caption.Bold ? SKFontStyle.Bold : SKFontStyle.Normal))
            .OfType<SKTypeface>()
            .Where(face => face.GlyphCount > 0);
        return faces.FirstOrDefault(face => face.ContainsGlyphs(caption.Text))
            ?? faces.FirstOrDefault(face => face.ContainsGlyphs("Az09"));
    }

    private static SKColor Convert(Color color) => new(color.Red, color.Green, color.Blue);
}
