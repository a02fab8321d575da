using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>What a detector may look at: always a z map, and where they exist the fit behind it and anatomy.</summary>
[TypeFormatterSource]
public sealed class DetectorInput
{
    private readonly Lazy<NullMaps> nulls;

    /// <summary>A contrast, with the time courses and residuals behind it.</summary>
    public DetectorInput(Contrast contrast, Anatomy? anatomy = null)
        : this(contrast.Z, anatomy, NullMaps.FromResiduals(contrast)) => Contrast = contrast;

    /// <summary>A z map alone.</summary>
    /// <param name="z">Standard normal where nothing is active, and positive where something is.</param>
    /// <param name="anatomy">Tissue fractions on the same mask.</param>
    /// <param name="nulls">Its noise; if not given, Gaussian with the smoothness estimated from the map.</param>
    public DetectorInput(VoxelMap z, Anatomy? anatomy = null, NullMaps? nulls = null)
    {
        if (z.Count == 0 || !System.Numerics.Tensors.TensorPrimitives.IsFiniteAll(z.Values.Span))
        {
            throw new InputException(z.Count == 0 ? "The mask is empty." : "The z map holds NaN or infinite values.");
        }

        if (anatomy is not null && !anatomy.Gray.Mask.Voxels.Span.SequenceEqual(z.Mask.Voxels.Span))
        {
            throw new InputException("The anatomy is on another mask than the scan. Load it onto the scan's mask.");
        }

        (Z, Anatomy) = (z, anatomy);
        this.nulls = new(() => nulls ?? NullMaps.FromSmoothness(z.Mask, Smoothness.OfZMap(z)));
    }

    /// <summary>Standard normal where nothing is active, and positive where something is.</summary>
    public VoxelMap Z { get; }

    /// <summary>The voxels under analysis.</summary>
    public Mask Mask => Z.Mask;

    /// <summary>The contrast, and through its Fit the runs and design; null where there is only a z map.</summary>
    public Contrast? Contrast { get; }

    /// <summary>Tissue fractions, if known.</summary>
    public Anatomy? Anatomy { get; }

    /// <summary>Maps of this scan's noise alone, and their smoothness.</summary>
    public NullMaps Nulls => nulls.Value;

    /// <summary>A contrast with no anatomy.</summary>
    public static implicit operator DetectorInput(Contrast contrast) => new(contrast);

    /// <summary>A z map with no anatomy.</summary>
    public static implicit operator DetectorInput(VoxelMap z) => new(z);

    /// <summary>Another z map with the same anatomy and noise, and no time courses.</summary>
    public DetectorInput WithZ(VoxelMap z) => new(z, Anatomy, Nulls);

    internal void CheckSides(bool twoSided)
    {
        if (twoSided && Contrast is { T: null })
        {
            throw new InputException($"The F contrast '{Contrast.Expression}' has no sign, so it cannot be two-sided.");
        }
    }
}
