using System.Text.RegularExpressions;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests;

public sealed class PackageTests
{
    [Fact]
    public void The_manuals_examples_compile_against_the_packages()
    {
        using TempFolder folder = new();
        string feed = Directory.CreateDirectory(folder["feed"]).FullName;
        foreach (string library in (string[])["Concealment", "Transport", "Impairment", "Codecs", "Pipeline"])
        {
            Dotnet("pack", Path.Combine(Repository.Root, "src", $"StreamConceal.{library}"), "-c", "Release", "--no-build", "-o",
                feed);
        }

        string hosting = Regex.Match(Read("Directory.Packages.props"), "Hosting.Systemd\" Version=\"([^\"]+)").Groups[1].Value;
        Build("library", "Concealment", string.Empty);
        Build("embedding", "Pipeline", $"""<PackageReference Include="Microsoft.Extensions.Hosting" Version="{hosting}" />""");

        // Packages of its own, so that no earlier build of the same version is taken from the user's cache.
        void Build(string page, string package, string more)
        {
            string project = Directory.CreateDirectory(folder[page]).FullName;
            File.WriteAllText(Path.Combine(project, "Program.cs"),
                Regex.Match(Read($"docs/{page}.md"), "(?s)```csharp\n(.*?)```").Groups[1].Value);
            File.WriteAllText(Path.Combine(project, "Example.csproj"), $"""
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup>
                    <OutputType>Exe</OutputType>
                    <TargetFramework>net10.0</TargetFramework>
                    <ImplicitUsings>enable</ImplicitUsings>
                    <NuGetAudit>false</NuGetAudit>
                    <RestoreAdditionalProjectSources>{feed}</RestoreAdditionalProjectSources>
                    <RestorePackagesPath>{folder["packages"]}</RestorePackagesPath>
                  </PropertyGroup>
                  <ItemGroup><PackageReference Include="StreamConceal.{package}" Version="*-*" />{more}</ItemGroup>
                </Project>
                """);
            Dotnet("build", project);
            Assert.True(File.Exists(Path.Combine(project, "bin/Debug/net10.0/Example.dll")));
        }
    }

    private static string Read(string path) => File.ReadAllText(Path.Combine(Repository.Root, path));

    private static void Dotnet(params object[] arguments)
    {
        ProcessResult run = ChildProcess.Run("dotnet", [.. arguments, "-v:q", "--disable-build-servers"]);
        Assert.True(run.ExitCode == 0, run.OutputText);
    }
}
