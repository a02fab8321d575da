namespace FmriBayes.Models;

/// <summary>A block of lattice positions.</summary>
/// <param name="X">The first position along the first axis.</param>
/// <param name="Y">The first position along the second axis.</param>
/// <param name="Z">The first position along the third axis.</param>
/// <param name="SizeX">The extent along the first axis.</param>
/// <param name="SizeY">The extent along the second axis.</param>
/// <param name="SizeZ">The extent along the third axis.</param>
public readonly record struct Box(int X, int Y, int Z, int SizeX, int SizeY, int SizeZ)
{
    /// <summary>A box of the given size whose middle is at a position.</summary>
    public static Box Around((int X, int Y, int Z) center, int sizeX, int sizeY, int sizeZ) =>
        new(center.X - sizeX / 2, center.Y - sizeY / 2, center.Z - sizeZ / 2, sizeX, sizeY, sizeZ);
}
