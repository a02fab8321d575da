using FmriBayes.Detectors;
using FmriBayes.Imaging;

namespace FmriBayes.Reports.Tests;

public class SegmentationTests
{
    [Fact]
    public void The_earlier_response_has_the_first_colour_in_the_slice_the_chart_and_the_table()
    {
        Mask mask = Mask.Full(Grid.Centered(6, 4, 1));
        double[] times = [0, 2, 4, 6, 8, 10, 12, 14];
        var random = new Random(1);
        var series = new VoxelSeries(mask, times.Select(time => VoxelMap.Create(mask, voxel =>
            Math.Exp(-Math.Pow(time - (voxel % 6 < 2 ? 8 : 4), 2) / 12) + 0.02 * random.NextDouble()).ToArray()));

        Segmentation found = new ResponseSegmenter { Classes = 2, Background = false }.Segment(new(series, times));

        Color[] pixels = Plot.Slices(found).All<Raster>().First().Pixels;
        Assert.Equal((Color.Category(1), Color.Category(0)), (pixels[0], pixels[5]));
        List<Disc> dots = [.. Plot.Responses(found).All<Disc>().Where(dot => dot.Color == Color.Category(0))];
        Assert.Equal(4, times[dots.IndexOf(dots.MinBy(dot => dot.Y)!)]);
        Assert.Equal(["1", "16"], Report.Segmentation(found).Parse().Cells(0).Take(2));
        Assert.Contains("<table", Notebook.Html(found));
    }
}
