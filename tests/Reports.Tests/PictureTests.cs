using System.Globalization;
using CsCheck;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;
using FmriBayes.Models;
using SkiaSharp;

namespace FmriBayes.Reports.Tests;

public class PictureTests
{
    private static Picture Chart => Plot.Lines([new Series("a", [0, 0.5, 1], [0.25, 2, 1])], new() { XLabel = "beta" });

    [Fact]
    public void Skia_reads_back_the_pixels_of_our_PNG() => Gen.Int[0, 0xffffff].Array[15].Sample(
        values =>
        {
            Color[] pixels = Array.ConvertAll(values, Color.Of);
            using var decoded = SKBitmap.Decode(Png.Encode(5, 3, pixels, 300));
            Assert.Equal(pixels, decoded.Pixels.Select(pixel => new Color(pixel.Red, pixel.Green, pixel.Blue)));
        },
        seed: "0000000000001");

    [Fact]
    public void A_PNG_has_the_size_of_its_resolution()
    {
        using var decoded = SKBitmap.Decode(Chart.ToPng(192));
        Assert.Equal(2 * Chart.Width, decoded.Width);
    }

    [Fact]
    public void With_no_font_every_ASCII_letter_still_leaves_its_own_mark()
    {
        string[] marks = [.. Enumerable.Range(' ', 95).Select(letter => Convert.ToBase64String(Rasterizer.ToPng(
            new Picture(30, 30, [new Caption($"{(char)letter}", 4, 15) { Size = 20 }], ""), 96, useFonts: false)))];
        Assert.Distinct(marks);
    }

    [Fact]
    public void A_picture_is_the_same_in_every_locale()
    {
        string invariant = Chart.ToSvg();
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        string local = "";
        var thread = new Thread(() => local = Chart.ToSvg()) { CurrentCulture = commas };
        thread.Start();
        thread.Join();
        Assert.Equal(invariant, local);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_point_lies_on_the_ticks_that_name_it(bool logarithmic)
    {
        Picture chart = Plot.Lines(
            [new Series("", [20], [100])],
            new() { XRange = (0, 50), YRange = (logarithmic ? 0.1 : 0, logarithmic ? 1e4 : 250), LogY = logarithmic });

        Inset marks = chart.Shapes.OfType<Inset>().Single();
        Disc point = marks.Picture.All<Disc>().Single();
        Assert.Equal(chart.All<Caption>().Single(tick => tick.Text == "20").X, marks.X + point.X, 1e-9);
        Assert.Equal(chart.All<Caption>().Single(tick => tick.Text == "100").Y, marks.Y + point.Y, 1e-9);
    }

    [Fact]
    public void Any_numbers_make_a_valid_chart()
    {
        double[] odd = [0, 1e-300, 1e30, double.NaN, double.NegativeInfinity];
        Gen<double> number = Gen.OneOf(Gen.Double[-5, 5], Gen.Int[0, 4].Select(index => odd[index]));
        Gen.Select(Gen.Select(number, number, number).Array[0, 30], Gen.Bool, Gen.Bool).Sample(
            (points, logX, logY) => Plot.Lines(
                [
                    new Series("", [.. points.Select(point => point.Item1)], [.. points.Select(point => point.Item2)])
                    {
                        Errors = [.. points.Select(point => Math.Abs(point.Item3))],
                    },
                ],
                new() { LogX = logX, LogY = logY }).AssertIsValidSvg(),
            seed: "0000000000001",
            iter: 500);
    }

    [Fact]
    public void A_model_shows_its_pairwise_table_row_by_row()
    {
        Model model = Model.Over(new Lattice(3, 3, 1, Neighborhood.Plane4))
            .Prior(Prior.Table(new[,] { { 0.25, -1 }, { double.NegativeInfinity, 2 } }));
        Assert.Equal(["0.25", "−1.00", "−∞", "2.00"], Plot.Graph(model).Texts().TakeLast(4));
    }

    [Fact]
    public void A_file_name_that_is_no_picture_is_refused_and_nothing_is_written()
    {
        using var folder = new TempFolder();
        Assert.Contains(".svg or .png", Assert.Throws<InputException>(() => Chart.Save(folder["a.pdf"])).Message);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }
}
