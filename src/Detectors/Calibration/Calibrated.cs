using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>
/// Gives any detector that scores a z map a threshold that holds an error rate, by simulation on the scan's own noise.
/// Empty null maps decide whether anything is there. Then the activation as first estimated is planted in further null
/// maps, because a spatial model makes most of its errors at the rim of true regions, and errors are counted there.
/// </summary>
/// <param name="Detector">Its score is used, and its own decision is not. It is called from several threads.</param>
public sealed record Calibrated(IDetector Detector) : IDetector
{
    /// <inheritdoc/>
    public string Name => Detector.Name;

    /// <summary>The error to hold.</summary>
    public ErrorRate Error { get; init; } = ErrorRate.Fdr(0.05);

    /// <summary>
    /// The number of empty null maps; more make the result depend less on the seed. It is raised where the error rate
    /// is too small to be seen in so few.
    /// </summary>
    public int Maps { get; init; } = 59;

    /// <inheritdoc/>
    public Detection Detect(DetectorInput input, DetectOptions? options = null)
    {
        options ??= new();
        int emptyCount = EmptyMapCount();
        int plantedCount = Error.Kind == ErrorKind.Fwe ? emptyCount : Math.Max(1, (Maps + 1) / 3);
        DetectOptions quiet = options with { Progress = null };
        IDetector frozen = Detector is ILearningDetector learner ? learner.Learn(input, quiet) : Detector;
        Detection found = frozen.Detect(input, quiet);
        var simulation = new NullSimulation(frozen, input, found.Score, options, emptyCount + plantedCount);

        ErrorCounts empty = simulation.Run(emptyCount, planted: null);
        CalibrationCurve curve = empty.Curve(Error.Kind == ErrorKind.Fpr ? Error : ErrorRate.Fwe(Error.Level));
        double threshold = curve.Threshold;
        if (found.CutAt(threshold).ActiveCount > 0)
        {
            Detection pilot = found.CutAt(Math.Min(threshold, empty.PilotThreshold()));
            curve = simulation.Run(plantedCount, PlantedActivation.Estimate(pilot.Active, input.Z)).Curve(Error);
            threshold = Error.Kind == ErrorKind.Fdr ? curve.Threshold : Math.Max(threshold, curve.Threshold);
        }

        options.Progress?.Report(1);
        return found.CutAt(threshold) with { Calibration = curve with { Target = Error } };
    }

    private int EmptyMapCount()
    {
        const int most = 100_000;
        double needed = Error.Kind == ErrorKind.Fpr ? 1 : Math.Ceiling(1 / Error.Level - 1e-9) - 1;
        return Maps is >= 1 and <= most && needed <= most
            ? Math.Max(Maps, (int)needed)
            : throw new InputException(Maps is >= 1 and <= most
                ? $"{Error} would take more than {most} null maps to calibrate. Ask for a higher rate."
                : $"Calibration takes 1 to {most} null maps, not {Maps}.");
    }
}
