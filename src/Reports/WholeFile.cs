namespace FmriBayes.Reports;

internal static class WholeFile
{
    /// <summary>Writes beside the target and then renames, so that a failure leaves an earlier file whole.</summary>
    public static void Write(string path, byte[] bytes)
    {
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        string draft = Path.Combine(folder, $".{Path.GetRandomFileName()}.partial");
        try
        {
            File.WriteAllBytes(draft, bytes);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
