namespace FmriBayes.Tests;

/// <summary>Finds the real scans and outside answers that lie beside the checkout.</summary>
internal static class SharedData
{
    public static string Checkout { get; } = FindCheckout();

    public static string? SkipReason => Directory.Exists(Path()) ? null : "../shared/data is absent.";

    public static string Path(string relative = "") =>
        System.IO.Path.GetFullPath(System.IO.Path.Combine(Checkout, "..", "shared", "data", relative));

    private static string FindCheckout()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder.Parent is not null && !File.Exists(System.IO.Path.Combine(folder.FullName, "FmriBayes.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}

/// <summary>A fact that reads ../shared/data, and skips where that is absent.</summary>
internal sealed class DataFactAttribute : FactAttribute
{
    public DataFactAttribute() => Skip = SharedData.SkipReason;
}

/// <summary>A theory that reads ../shared/data, and skips where that is absent.</summary>
internal sealed class DataTheoryAttribute : TheoryAttribute
{
    public DataTheoryAttribute() => Skip = SharedData.SkipReason;
}
