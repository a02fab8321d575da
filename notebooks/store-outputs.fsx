// Copies the outputs of notebooks that were run into those of the same name here. Times of day, and the output of
// loading packages, which names this machine's folders, are left behind.
open System.IO
open System.Text.Encodings.Web
open System.Text.Json
open System.Text.Json.Nodes

let layout =
    JsonSerializerOptions(
        WriteIndented = true,
        IndentSize = 1,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping
    )

let read (path: string) = JsonNode.Parse(File.ReadAllText path)

let codeCells (notebook: JsonNode) =
    notebook["cells"].AsArray()
    |> Seq.filter (fun cell -> string cell["cell_type"] = "code")
    |> List.ofSeq

for ran in fsi.CommandLineArgs[1..] do
    let path = Path.Combine(__SOURCE_DIRECTORY__, Path.GetFileName ran)
    let notebook = read path

    for cell, result in List.zip (codeCells notebook) (codeCells (read ran)) do
        let loadsPackages = (string cell["source"]).Contains "nuget:"

        cell["outputs"] <-
            if loadsPackages then
                JsonArray() :> JsonNode
            else
                result["outputs"].DeepClone()

    File.WriteAllText(path, notebook.ToJsonString layout + "\n")
