using System.CommandLine;
using FmriBayes.Glm;
using FmriBayes.Imaging;

namespace FmriBayes.Cli;

internal sealed class DetectVerb() : Verb("detect", "Find the active voxels of a scan or a z map.")
{
    private static readonly Option<string?> ZMapFile =
        Flag.Input("--zmap", "A z map, in place of --bold and --events.");

    public override IEnumerable<Option> Options =>
        [.. ScanFlags.Naming, ZMapFile, .. ScanFlags.Handling, .. GlmFlags.All, .. Analysis.Options, Flag.Out];

    public override int Run(Call call)
    {
        var analysis = new Analysis(call);
        Func<RunRecord, DetectionFiles> detect = call.Has(ZMapFile) ? OfZMap(call, analysis) : OfScans(call, analysis);
        using var output = new OutputFolder(call);
        output.RequireRoom(DetectionFiles.Always);
        DetectionFiles files = detect(output.Record);
        files.Save(output, call);
        call.Terminal.Say($"{files.Summary} See {Path.Combine(output.Location, "report.html")}");
        return Tool.Success;
    }

    private static Func<RunRecord, DetectionFiles> OfScans(Call call, Analysis analysis)
    {
        IReadOnlyList<RunFiles> runs = call.Has(ScanFlags.Bold)
            ? ScanFlags.Runs(call)
            : throw new InputException("Give scans with --bold and --events, or a z map with --zmap.");
        RunOptions reading = ScanFlags.Reading(call);
        GlmOptions fitting = GlmFlags.Read(call);
        string? contrast = call.Get(GlmFlags.Contrast);
        return record =>
            analysis.Run(BoldRun.LoadAll(runs, reading).Fit(fitting).Contrast(contrast), analysis.Anatomy, record);
    }

    private static Func<RunRecord, DetectionFiles> OfZMap(Call call, Analysis analysis)
    {
        string path = call.Get(ZMapFile)!;
        string? mask = call.Get(ScanFlags.Mask);
        call.RefuseUnread("--zmap");
        if (analysis.Method.NeedsTimeCourses)
        {
            throw new InputException(
                $"--method {analysis.Method.Name} works on time courses. Give --bold and --events in place of --zmap.");
        }

        return record =>
        {
            List<string> warnings = [];
            VoxelMap z = ZMap.Load(path, mask, warnings);
            record.Warn(warnings);
            return analysis.Run(z, record);
        };
    }
}
