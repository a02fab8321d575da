using System.Numerics;
using System.Runtime.InteropServices;

namespace FmriBayes.Benchmarks;

/// <summary>One run of the comparison: its scratch folder, and the Markdown tables that it prints.</summary>
internal sealed class Session : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("fmribayes-benchmarks-");
    private readonly List<string> notes = [];
    private string? heading;
    private bool hasDisagreed;

    public Session() => Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, "
        + $"{RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores, "
        + $"{Vector<float>.Count} floats a vector");

    public string this[string file] => Path.Combine(folder.FullName, file);

    public static string Time(double seconds) => seconds switch
    {
        < 1e-7 => $"{seconds * 1e9:G3} ns",
        < 1e-4 => $"{seconds * 1e9:N0} ns",
        < 0.999 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:G3} s",
    };

    /// <summary>Prints a row of a table, after its heading if the last row had another.</summary>
    public void Print(string[] columns, params string[] cells)
    {
        if (heading != string.Join(" | ", columns))
        {
            heading = string.Join(" | ", columns);
            Console.WriteLine($"\n| {heading} |\n|{string.Concat(columns.Select(_ => " --- |"))}");
        }

        Console.WriteLine($"| {string.Join(" | ", cells)} |");
    }

    /// <summary>Prints our time beside another, null if its peer is absent, and the speed-up aimed at.</summary>
    public void Row(
        string work, double ours, string against, double? theirs, double? aim, string answers = "") => Print(
        ["Work", "Ours", "Against", "Its time", "Speed-up", "Aim", "Answers"],
        work,
        Time(ours),
        against,
        theirs is null ? "skipped" : Time(theirs.Value),
        theirs is null ? "" : $"{theirs / ours:#,0.00}x",
        theirs is null || aim is null ? "" : $"{aim:0.##}x{(theirs / ours >= aim ? "" : ", missed")}",
        answers);

    /// <summary>Words for how two answers compare. A disagreement fails the run.</summary>
    public string Check(bool agree, string measured)
    {
        hasDisagreed |= !agree;
        return agree ? measured : $"DISAGREE: {measured}";
    }

    public string Within(double tolerance, IReadOnlyList<double> ours, IReadOnlyList<double>? theirs)
    {
        double? gap = theirs is null ? null : ours.Zip(theirs, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max);
        return gap is null
            ? ""
            : Check(gap <= tolerance && ours.Count == theirs!.Count, gap == 0 ? "equal" : $"within {gap:0.0e0}");
    }

    public void Note(string note) => notes.Add(note);

    /// <summary>Prints the notes, and gives the exit code.</summary>
    public int Finish()
    {
        Console.WriteLine(string.Concat(notes.Distinct().Select(note => $"\n{note}")));
        return hasDisagreed ? 1 : 0;
    }

    public void Dispose() => folder.Delete(recursive: true);
}
