using System.Numerics.Tensors;
using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;

namespace FmriBayes.Reports;

public static partial class Plot
{
    /// <summary>A soft segmentation: each voxel mixes the classes' colours by their probabilities.</summary>
    public static Picture Slices(Segmentation segmentation, SliceOptions? options = null) =>
        Segments(segmentation, options ?? new SliceOptions()).Draw();

    /// <summary>Each class's fitted response, over dots for its voxels' mean, in the colours of its slices.</summary>
    public static Picture Responses(Segmentation segmentation, ChartOptions? options = null)
    {
        TrialResponses trials = segmentation.Trials;
        double[] fine = MathNet.Numerics.Generate.LinearSpaced(120, trials.Times[0], trials.Times[^1]);
        List<Series> series = [];
        foreach (int label in segmentation.Classes.Select(found => found.Label))
        {
            ReadOnlyMemory<float> weights = segmentation.Probabilities[label].Values;
            double total = TensorPrimitives.Sum(weights.Span);
            double[] means = [.. trials.Times.Select((_, time) =>
                TensorPrimitives.Dot(weights.Span, trials.Series.ScanValues(time)) / total)];
            series.Add(new(ClassName(label), fine, segmentation.Curve(label, fine)) { Color = label - 1 });
            series.Add(new("", trials.Times, means) { Color = label - 1, PointsOnly = true });
        }

        options ??= new ChartOptions();
        return Lines(series, options with
        {
            XLabel = options.XLabel.Length > 0 ? options.XLabel : "seconds from the onset",
            YLabel = options.YLabel.Length > 0 ? options.YLabel : "response",
        });
    }

    internal static SlicePainter Segments(Segmentation segmentation, SliceOptions options) => new(
        segmentation.Labels.ToVolume(float.NaN),
        options with
        {
            Classes = options.Classes ?? [.. segmentation.Classes.Select(found => ClassName(found.Label))],
            Threshold = 0,
        })
    {
        Mixture = [.. segmentation.Probabilities.Select(map => map.ToVolume())],
    };

    private static string ClassName(int label) => $"class {Numbers.Count(label)}";
}
