using System.Text.Json.Nodes;

namespace FmriBayes.Cli.Tests;

/// <summary>What one in-process use of the tool gave.</summary>
internal sealed record Outcome(int Code, string Output, string Error)
{
    public static Outcome Of(params string[] args) => Of(CancellationToken.None, args);

    public static Outcome Of(CancellationToken cancellation, params string[] args)
    {
        using StringWriter output = new(), error = new();
        int code = Tool.Run(args, new Terminal(output, error), cancellation);
        return new Outcome(code, output.ToString(), error.ToString());
    }

    public static JsonObject Record(string folder, string name = "run.json") =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(folder, name)))!.AsObject();

    /// <summary>Every file under a folder, hidden ones too, with a digest of its content.</summary>
    public static string[] Snapshot(string folder) =>
    [
        .. Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Order().Select(path =>
            $"{Path.GetRelativePath(folder, path)} "
            + Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(File.ReadAllBytes(path)))),
    ];

    public Outcome Succeeds()
    {
        Assert.True(Code == 0, Error);
        return this;
    }

    /// <summary>Holds that it ended with exit 2 and one message, which has all these words.</summary>
    public void IsRefused(params string[] words)
    {
        Assert.True(Code == 2, $"Exit {Code}: {Error}");
        string message = Assert.Single(
            Error.Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => !line.StartsWith("warning: ", StringComparison.Ordinal) && !line.TrimEnd().EndsWith('%'));
        Assert.StartsWith("error: ", message);
        Assert.All(words, word => Assert.Contains(word, message));
    }
}
