namespace FmriBayes.Imaging.Tests;

/// <summary>Tests on files of their own making.</summary>
public abstract class FileTests : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    private protected List<string> Warnings { get; } = [];

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static void Refused(Func<object> read, params string[] words)
    {
        string message = Assert.Throws<InputException>(read).Message;
        Assert.All(words, word => Assert.Contains(word, message));
    }

    private protected string Text(string name, string text) => Bytes(name, System.Text.Encoding.UTF8.GetBytes(text));

    private protected string Bytes(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name])!);
        File.WriteAllBytes(Folder[name], bytes);
        return Folder[name];
    }
}
