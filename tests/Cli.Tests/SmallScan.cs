using FmriBayes.Imaging;

namespace FmriBayes.Cli.Tests;

/// <summary>A run of 12x12x6 voxels whose central 4x4x2 respond to "face", and not to "house".</summary>
internal static class SmallScan
{
    public const int Scans = 60;

    public static Grid Grid { get; } = Grid.Centered(12, 12, 6, 3) with { SformCode = 4, QformCode = 4 };

    public static Mask Active { get; } =
        Mask.Where(Grid, (x, y, z) => x is >= 4 and < 8 && y is >= 4 and < 8 && z is 2 or 3);

    public static void Write(string bold, string? events, int seed = 1, Grid? grid = null)
    {
        var random = new Random(seed);
        var mask = Mask.Full(grid ?? Grid);
        TaskEvent[] blocks = [new("face", 10, 14), new("house", 40, 14), new("face", 70, 14), new("house", 100, 14)];
        var series = new VoxelSeries(mask, Enumerable.Range(0, Scans).Select(scan => VoxelMap.Create(mask, voxel =>
        {
            var (x, y, z) = mask.PositionOf(voxel);
            bool responds = Active.Contains(x, y, z) && 2 * scan % 60 is >= 14 and < 28;
            return 1000 + (responds ? 30 : 0) + MathNet.Numerics.Distributions.Normal.Sample(random, 0, 10);
        }).ToArray()));
        new BoldRun(series, 2, blocks).Save(bold, events);
    }

    /// <summary>Writes the run into a folder, and gives the arguments that detect on it into "out" there.</summary>
    public static string[] Detect(TempFolder folder, string method = "glm")
    {
        Write(folder["bold.nii.gz"], folder["events.tsv"]);
        return
        [
            "detect", "--bold", folder["bold.nii.gz"], "--events", folder["events.tsv"], "--method", method,
            "--out", folder["out"], "--contrast", "face - house",
        ];
    }
}
