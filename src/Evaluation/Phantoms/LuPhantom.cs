using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>
/// The slice of Lu et al. (2004): 64×64 voxels over 22 cm, 160 scans in blocks of 10, and five active shapes: a square,
/// an ellipse, a disc, a rectangle and a triangle.
/// </summary>
public sealed record LuPhantom
{
    private const int Scans = 160;
    private const long Stream = 0x6C75000000000000;

    private static readonly Mask Brain =
        Mask.Where(Grid.Centered(64, 64, 1, 220.0 / 64),
            (x, y, _) => double.Hypot((x - 31.5) / 21, (y - 31.5) / 26) <= 1);

    private static readonly VoxelMap Shapes = VoxelMap.Create(Brain, voxel => Brain.PositionOf(voxel) switch
    {
        ( >= 20 and < 25, >= 42 and < 47, _) or ( >= 18 and < 26, >= 20 and < 23, _) => 1,
        var (x, y, _) when double.Hypot((x - 41) / 4.5, (y - 44) / 2.5) <= 1
            || double.Hypot(x - 31, y - 32) <= 3.2 => 1,
        var (x, y, _) => y >= 17 && Math.Abs(x - 41) <= 21 - y ? 1 : 0,
    });

    /// <summary>The height of the response's plateau over the standard deviation of the noise.</summary>
    public double Cnr { get; init; } = 0.4;

    /// <summary>The full width at half maximum of the smoothing, in millimetres.</summary>
    public double Smoothing { get; init; } = 4;

    /// <summary>Makes the phantom of a seed.</summary>
    public Phantom Generate(int seed = 0)
    {
        if (!(Cnr is >= 0 and <= 1000))
        {
            throw new InputException("The contrast-to-noise ratio lies between 0 and 1000.");
        }

        TaskEvent[] blocks = [.. Enumerable.Range(0, 8).Select(block => new TaskEvent("task", 20 + 40 * block, 20))];
        double[] response = [.. Enumerable.Range(0, Scans).Select(scan =>
            blocks.Sum(block => HemodynamicResponse.Spm.Evaluate(0, 2 * scan + 1 - block.Onset, block.Duration, 2)))];
        VoxelSeries series = RestingNoise.Around(
            Brain,
            Scans,
            (voxel, scan) => 10 * Cnr * Shapes[voxel] * response[scan],
            10,
            new RandomStream(seed, Stream));
        series = Smoothing == 0 ? series : Imaging.Smoothing.Gaussian(series, Smoothing, threads: 1);
        return new Phantom(Shapes, new BoldRun(series, 2, blocks))
        {
            Glm = new GlmOptions { Drift = Drift.Polynomial(), Noise = NoiseModel.Ols },
        };
    }
}
