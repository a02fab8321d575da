using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>The distribution of active voxels' z about its mean.</summary>
public enum ActivationShape
{
    /// <summary>Normal.</summary>
    Gaussian,

    /// <summary>Uniform, over √12 standard deviations.</summary>
    Uniform,

    /// <summary>Equal parts of two normals, 1 below and 1 above the mean, each of the given deviation.</summary>
    Mixture,
}

/// <summary>
/// The hollow sphere of Salli et al. (2001, section III-A): a z map of 32³ voxels, in which those of a ball with an
/// off-centre cavity are replaced by independent draws.
/// </summary>
public sealed record SalliPhantom
{
    private const long Stream = 0x73616C6C00000000;
    private static readonly Mask Cube = Mask.Full(Grid.Centered(32, 32, 32, 4));
    private static readonly VoxelMap Sphere = VoxelMap.Create(Cube, voxel =>
    {
        var (x, y, z) = Cube.PositionOf(voxel);
        return IsInSphere(x - 15, y - 15, z - 15) ? 1 : 0;
    });

    /// <summary>The mean z of active voxels.</summary>
    public double Separation { get; init; } = 1.5;

    /// <summary>Their standard deviation.</summary>
    public double Deviation { get; init; } = 1;

    /// <summary>Their distribution.</summary>
    public ActivationShape Shape { get; init; }

    /// <summary>The background; white if not given.</summary>
    public SalliNoise Noise { get; init; }

    /// <summary>Makes the phantom of a seed.</summary>
    public Phantom Generate(int seed = 0)
    {
        if (!(Math.Abs(Separation) <= 1000 && Deviation is >= 0 and <= 1000))
        {
            throw new InputException("The separation lies within ±1000, and the deviation between 0 and 1000.");
        }

        NullMaps nulls = Noise.On(Cube);

        // Calibration draws maps 0, 1, … of a seed, and must not meet the phantom's own background.
        VoxelMap background = nulls.Draw(1, seed, first: -1, threads: 1)[0];
        var random = new RandomStream(seed, Stream);
        var z = VoxelMap.Create(Cube, voxel => Sphere[voxel] == 0 ? background[voxel] : Draw(random));
        return new Phantom(Sphere, z) { Nulls = nulls };
    }

    internal static bool IsInSphere(int x, int y, int z) =>
        new Point3(x, y, z).Length <= 6.5 && new Point3(x - 2, y, z).Length > 3.5;

    internal double Draw(RandomStream random) => Separation + Shape switch
    {
        ActivationShape.Uniform => Deviation * Math.Sqrt(12) * (random.NextDouble() - 0.5),
        ActivationShape.Mixture => Deviation * random.NextGaussian() + (2 * random.NextInt(2) - 1),
        _ => Deviation * random.NextGaussian(),
    };
}
