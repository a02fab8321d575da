using System.Diagnostics;

namespace FmriBayes.Docs.Tests;

public sealed class FSharpSnippetTests
{
    // The F# namespace comes last, so that `model` is its builder.
    private const string Opens = "open type FmriBayes.Docs.Tests.Given\nopen FmriBayes.Interop.FSharp\n";

    [Fact]
    public async Task The_blocks_of_each_page_compile_as_one_module()
    {
        using var folder = new TempFolder();
        List<string> files = [];
        foreach (var page in Manual.Pages.SelectMany(page => Manual.Snippets(page, "fsharp")).GroupBy(s => s.Page))
        {
            string module = $"Page{files.Count}";
            files.Add(folder[module + ".fs"]);
            IEnumerable<string> blocks = page.Select(block => $"#line {block.Line} \"{block.Page}\"\n{block.Code}");
            await File.WriteAllTextAsync(files[^1], $"module {module}\n{Opens}{string.Concat(blocks)}");
        }

        Assert.NotEmpty(files);

        // Warning 20 is a result that is not used, which in a notebook is how a value is shown.
        await File.WriteAllLinesAsync(folder["arguments"], [
            "--nologo", "--noframework", "--targetprofile:netcore", "--target:library", "--optimize-", "--warnaserror",
            "--nowarn:20", $"--out:{folder["Pages.dll"]}",
            .. Manual.References.Select(path => "-r:" + path), .. files]);
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using Process compiler = Process.Start(
            new ProcessStartInfo(dotnet, [Manual.Setting("FSharpCompiler"), "@" + folder["arguments"]])
            {
                RedirectStandardError = true,
                WorkingDirectory = SharedData.Checkout,
            })!;
        string errors = await compiler.StandardError.ReadToEndAsync();
        await compiler.WaitForExitAsync();
        Assert.True(compiler.ExitCode == 0, errors);
    }
}
