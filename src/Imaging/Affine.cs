namespace FmriBayes.Imaging;

/// <summary>A point or a step in three dimensions.</summary>
/// <param name="X">The first coordinate; in scanner space, millimetres to the subject's right.</param>
/// <param name="Y">The second coordinate; in scanner space, millimetres to the front.</param>
/// <param name="Z">The third coordinate; in scanner space, millimetres upwards.</param>
public readonly record struct Point3(double X, double Y, double Z)
{
    /// <summary>The distance from the origin.</summary>
    public double Length => Math.Sqrt(Dot(this));

    /// <summary>The sum of two steps.</summary>
    public static Point3 operator +(Point3 a, Point3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    /// <summary>The step from <paramref name="b"/> to <paramref name="a"/>.</summary>
    public static Point3 operator -(Point3 a, Point3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    /// <summary>The step, scaled.</summary>
    public static Point3 operator *(double scale, Point3 a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    internal double Dot(Point3 other) => X * other.X + Y * other.Y + Z * other.Z;

    internal Point3 Cross(Point3 other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}

/// <summary>The map from voxel indices to millimetres, as the four columns of its matrix.</summary>
/// <param name="StepX">The move for one voxel along the first axis.</param>
/// <param name="StepY">The move for one voxel along the second axis.</param>
/// <param name="StepZ">The move for one voxel along the third axis.</param>
/// <param name="Origin">Where the centre of voxel (0, 0, 0) lies.</param>
public readonly record struct Affine(Point3 StepX, Point3 StepY, Point3 StepZ, Point3 Origin)
{
    /// <summary>A voxel's signed volume; negative where the axes are mirrored.</summary>
    public double Determinant => StepX.Dot(StepY.Cross(StepZ));

    /// <summary>Where a point in voxel coordinates lies.</summary>
    public Point3 Apply(Point3 point) => Origin + point.X * StepX + point.Y * StepY + point.Z * StepZ;

    /// <summary>The map from millimetres back to voxel coordinates.</summary>
    public Affine Inverse()
    {
        double scale = 1 / Determinant;
        Point3 x = scale * StepY.Cross(StepZ), y = scale * StepZ.Cross(StepX), z = scale * StepX.Cross(StepY);
        return new Affine(
            new(x.X, y.X, z.X),
            new(x.Y, y.Y, z.Y),
            new(x.Z, y.Z, z.Z),
            new(-x.Dot(Origin), -y.Dot(Origin), -z.Dot(Origin)));
    }
}
