using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using FmriBayes.Imaging;
using FmriBayes.Reports;

namespace FmriBayes.Cli;

/// <summary>The files at the top of the dataset that `bids` writes. Several jobs may keep them at once.</summary>
internal sealed class Derivative
{
    public const string Description = "dataset_description.json", RecordEnding = "_run.json";
    private const string Generator = "FmriBayes";
    private readonly string root;
    private readonly IReadOnlyList<string> subjects;
    private readonly Stopwatch sinceIndex = Stopwatch.StartNew();

    public Derivative(string root, IReadOnlyList<string> subjects)
    {
        (this.root, this.subjects) = (root, subjects);
        string description = Path.Combine(root, Description);
        if (root.Length == 0 || File.Exists(root)
            || (File.Exists(description) && !File.ReadAllText(description).Contains($"\"Name\": \"{Generator}\"")))
        {
            throw Problem.In(root, "this is a file or another dataset. Name a new folder for the results.");
        }

        // Users add their own authors and patterns to these.
        if (!File.Exists(description))
        {
            string[] outsideBids = ["*.html", "*_statmap.nii.gz", "*.tsv", $"*{RecordEnding}", "logs"];
            WriteText(Path.Combine(root, ".bidsignore"), outsideBids);
            RunRecord.Write(description, new JsonObject
            {
                ["Name"] = "Activation maps",
                ["BIDSVersion"] = "1.10.0",
                ["DatasetType"] = "derivative",
                ["GeneratedBy"] = new JsonArray(new JsonObject { ["Name"] = Generator, ["Version"] = Tool.Version }),
            });
        }
    }

    public string IndexPath => Path.Combine(root, "index.html");

    /// <summary>Keeps a participant's failures in place of any earlier ones.</summary>
    public void Finish(string subject, IReadOnlyList<string> failures)
    {
        if (failures.Count > 0)
        {
            WriteText(Log(subject), failures);
        }
        else if (File.Exists(Log(subject)))
        {
            File.Delete(Log(subject));
        }

        // The index reads every participant's record, which is too much to do after each of a thousand.
        if (sinceIndex.Elapsed.TotalSeconds > 30)
        {
            WriteIndex();
        }
    }

    public void WriteIndex()
    {
        sinceIndex.Restart();

        // Another job may finish while this one writes, so it looks again until what it wrote is still true.
        string? written = null;
        for (Page page = Index(); page.ToHtml() != written; page = Index())
        {
            page.Save(IndexPath);
            written = page.ToHtml();
        }
    }

    private static void WriteText(string path, IEnumerable<string> lines) =>
        WholeFile.Write(path, Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"));

    private static string? ReadIfPresent(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private string Log(string subject) => Path.Combine(root, "logs", $"{subject}_errors.txt");

    private Page Index()
    {
        var finished = subjects.SelectMany(Records).ToList();
        string[] waiting = [.. subjects.Except(finished.Select(item => item.Subject))];
        Page page = new Page("FmriBayes: activation maps")
            .Text($"{subjects.Count - waiting.Length} of {subjects.Count} participants have results."
                + (waiting.Length > 0 ? $" Without: {string.Join(", ", waiting)}." : ""))
            .Warnings(subjects.Select(subject => ReadIfPresent(Log(subject))).OfType<string>()
                .Select(text => $"Failed: {text}"))
            .Table(
                ["analysis", "contrast", "runs", "mask voxels", "active voxels", "clusters", "warnings"],
                finished.Select(item => Row(item.Stem, item.Json)))
            .Heading("Reports");
        foreach (var reports in finished.GroupBy(item => item.Subject))
        {
            page.Links(reports.Select(item => (Path.GetFileName(item.Stem), $"{item.Stem}_report.html")));
        }

        return page;

        static string[] Row(string stem, JsonObject json)
        {
            JsonObject results = json["results"] as JsonObject ?? [];
            return
            [
                Path.GetFileName(stem), $"{results["contrast"]}", $"{(results["runs"] as JsonArray)?.Count}",
                $"{results["mask_voxels"]}", $"{results["active_voxels"]}", $"{results["clusters"]}",
                $"{(json["warnings"] as JsonArray)?.Count}",
            ];
        }
    }

    // Drafts are in folders whose names begin with a dot, which count as hidden on Unix only.
    private IEnumerable<(string Subject, string Stem, JsonObject Json)> Records(string subject) =>
        from folder in new[] { Path.Combine(root, subject) }.Where(Directory.Exists)
        let unhidden = new EnumerationOptions { RecurseSubdirectories = true }
        from path in Directory.GetFiles(folder, $"sub-*{RecordEnding}", unhidden)
        let stem = Path.GetRelativePath(root, path)[..^RecordEnding.Length]
        where !stem.Contains($"{Path.DirectorySeparatorChar}.")
        let json = RunRecord.Read(path)
        where json is not null
        orderby stem
        select (subject, stem, json);
}
