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
    private const int MostMaps = 100_000;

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
        if (Detector is not ILearningDetector learner)
        {
            return Decide(Detector, Detector, input, options);
        }

        DetectOptions quiet = options with { Progress = null };
        VoxelMap noise = input.Nulls.Draw(1, options.Seed, first: -1, options.Threads, options.Cancellation)[0];
        return Decide(learner.Learn(input, quiet), learner.Learn(input.WithZ(noise), quiet), input, options);
    }

    /// <param name="frozen">The detector, with whatever it learned from the scan.</param>
    /// <param name="blind">
    /// One that has learned nothing from the scan's z, to test for any activation. The other would favour the chance
    /// pattern that it was fitted to, and pass an empty scan two or three times too often.
    /// </param>
    /// <param name="input">The scan.</param>
    /// <param name="options">The seed, threads and progress.</param>
    internal Detection Decide(IDetector frozen, IDetector blind, DetectorInput input, DetectOptions options)
    {
        var (emptyCount, pilotCount, plantedCount) = MapCounts(input.Mask.Count);
        bool isScreened = Error.Kind != ErrorKind.Fpr;
        DetectOptions quiet = options with { Progress = null };
        Detection found = frozen.Detect(input, quiet);
        var ladder = new ScoreLadder(found.Score, Name);
        var simulation = new NullSimulation(input, options, emptyCount + plantedCount);

        var empty = simulation.Run(emptyCount, planted: null, (index, map, single) =>
        {
            Detection? own = index < pilotCount ? frozen.Detect(map, single) : null;
            return (Top: Top(map, single, own), Errors: own is null ? null : MapErrors.Count(own, null, ladder));
        });
        double chance = isScreened ? GlobalTest.Chance(Top(input, quiet, found), [.. empty.Select(map => map.Top)]) : 0;
        bool isAnythingThere = chance <= Error.Level * (1 + 1e-9);

        double pilot = new ErrorCounts(ladder, [.. empty.Take(pilotCount).Select(map => map.Errors!)]).PilotThreshold();
        VoxelMap? planted = isAnythingThere
            ? PlantedActivation.Estimate(PlantedActivation.Thin(found.CutAt(pilot), options.Seed), input.Z)
            : null;
        CalibrationCurve curve = new ErrorCounts(ladder, simulation.Run(
            plantedCount, planted, (_, map, single) => MapErrors.Count(frozen.Detect(map, single), planted, ladder)))
            .Curve(Error);

        options.Progress?.Report(1);
        return found.CutAt(isAnythingThere ? curve.Threshold : Math.Max(curve.Threshold, ladder.Highest)) with
        {
            Calibration = curve,
            Parameters = isScreened
                ? new OrderedDictionary<string, double>(found.Parameters) { ["p of no activation"] = chance }
                : found.Parameters,
        };

        // A detector that learns nothing is its own blind twin, and need not score a map twice.
        float[] Top(DetectorInput map, DetectOptions settings, Detection? own) => !isScreened
            ? []
            : GlobalTest.Top((own is not null && blind == frozen ? own : blind.Detect(map, settings)).Score);
    }

    private (int Empty, int Pilot, int Planted) MapCounts(int voxels)
    {
        // A rate of false voxels needs some ten of them to be seen at all.
        double needed =
            Math.Ceiling(Error.Kind == ErrorKind.Fpr ? 10 / (Error.Level * voxels) : 1 / Error.Level - 1.000001);
        if (Maps is < 1 or > MostMaps || needed > MostMaps)
        {
            throw new InputException(needed > MostMaps
                ? $"{Error} would take more than {MostMaps} null maps to calibrate. Ask for a higher rate."
                : $"Calibration takes 1 to {MostMaps} null maps, not {Maps}.");
        }

        int empty = Math.Max(Maps, (int)needed), pilot = (Maps + 9) / 10, few = (Maps + 3) / 3;
        return Error.Kind switch
        {
            ErrorKind.Fpr => (pilot, pilot, Math.Max(few, (int)needed)),
            ErrorKind.Fwe => (empty, pilot, empty),
            _ => (empty, pilot, few),
        };
    }
}
