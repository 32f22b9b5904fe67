# Installs corpus for the current user on Windows. It needs Windows PowerShell 5.1 or later.
#
# CORPUS_INSTALL_DIR   the folder for the program; the default is ~\.local\bin, which is added to the PATH
# CORPUS_DOWNLOAD_URL  the address of a folder with the files of a release
#
# With `irm | iex`, this runs in the user's own session. The block keeps its names and settings out
# of that session, and it never calls `exit`, which would close the window.
& {
    $ErrorActionPreference = 'Stop'
    $publishedUrl = ''

    function Get-Bytes([string] $Url) {
        # Invoke-WebRequest is very slow in Windows PowerShell.
        $client = New-Object Net.WebClient
        try {
            if ($client.Proxy) { $client.Proxy.Credentials = [Net.CredentialCache]::DefaultCredentials }
            return , $client.DownloadData($Url)
        } catch {
            throw "cannot download ${Url}: $($_.Exception.GetBaseException().Message)"
        } finally {
            $client.Dispose()
        }
    }

    function Get-VerifiedArchive([string] $Url) {
        $checksums = [Text.Encoding]::ASCII.GetString((Get-Bytes "$Url/SHA256SUMS"))
        $pattern = '(?m)^([0-9a-f]{64})  (corpus-[0-9A-Za-z.+-]+-x86_64-pc-windows-(msvc|gnu)\.zip)\r?$'
        $entry = [regex]::Match($checksums, $pattern)
        if (-not $entry.Success) { throw "$Url/SHA256SUMS has no checksum for this system." }
        $name = $entry.Groups[2].Value
        Write-Host "Downloading $name"
        $archive = Get-Bytes "$Url/$name"
        $digest = [Security.Cryptography.SHA256]::Create().ComputeHash($archive)
        if ([BitConverter]::ToString($digest).Replace('-', '') -ne $entry.Groups[1].Value) {
            throw "the checksum of $name is wrong. The file is damaged or was changed."
        }
        return , $archive
    }

    function Expand-Program([byte[]] $Archive, [string] $Destination) {
        Add-Type -AssemblyName System.IO.Compression, System.IO.Compression.FileSystem
        $zip = [IO.Compression.ZipArchive]::new([IO.MemoryStream]::new($Archive))
        $entry = $zip.Entries | Where-Object { $_.FullName -like '*/bin/corpus.exe' }
        if (-not $entry) { throw 'the archive does not contain corpus.exe.' }
        [IO.Compression.ZipFileExtensions]::ExtractToFile($entry, $Destination)
    }

    # The old program is replaced only by one that runs. Returns the name and version.
    function Install-Program([byte[]] $Archive, [string] $Folder) {
        $unique = [Guid]::NewGuid().ToString('N')
        $program = [IO.Path]::Combine($Folder, 'corpus.exe')
        $staged = [IO.Path]::Combine($Folder, ".new-$unique-corpus.exe")
        $previous = [IO.Path]::Combine($Folder, ".old-$unique-corpus.exe")
        $null = [IO.Directory]::CreateDirectory($Folder)
        try {
            Expand-Program $Archive $staged
            $version = & $staged --version
            if ($LASTEXITCODE -ne 0) { throw 'the program does not run on this system.' }
            # Windows can rename a running program, but cannot replace or delete it.
            if ([IO.File]::Exists($program)) { [IO.File]::Move($program, $previous) }
            [IO.File]::Move($staged, $program)
        } finally {
            if ([IO.File]::Exists($previous) -and -not [IO.File]::Exists($program)) {
                [IO.File]::Move($previous, $program)
            }
            [IO.File]::Delete($staged)
        }
        foreach ($old in [IO.Directory]::GetFiles($Folder, '.old-*-corpus.exe')) {
            Remove-Item -LiteralPath $old -Force -ErrorAction SilentlyContinue
        }
        return $version
    }

    function Test-Listed([string] $Folder, [string] $List) {
        $folders = [Environment]::ExpandEnvironmentVariables($List).Split(';')
        return @($folders | ForEach-Object { $_.TrimEnd('\') }) -contains $Folder
    }

    function Add-ToPath([string] $Folder) {
        # Through the registry, because [Environment] would replace each %NAME% in the PATH for good.
        $key = 'HKCU:\Environment'
        $saved = (Get-Item -LiteralPath $key).GetValue('Path', '', 'DoNotExpandEnvironmentNames')
        if (-not (Test-Listed $Folder $saved)) {
            Set-ItemProperty -LiteralPath $key -Name Path -Type ExpandString -Value "$Folder;$saved".TrimEnd(';')
            # Removing a variable makes Windows tell the desktop to read them all again.
            [Environment]::SetEnvironmentVariable('CORPUS_INSTALLING', [NullString]::Value, 'User')
            Write-Host 'Added the folder to your PATH. Programs that are open see it when you restart them.'
        }
        if (-not (Test-Listed $Folder $env:PATH)) { $env:PATH = $Folder + [IO.Path]::PathSeparator + $env:PATH }
    }

    $protocols = [Net.ServicePointManager]::SecurityProtocol
    try {
        $url = if ($env:CORPUS_DOWNLOAD_URL) { $env:CORPUS_DOWNLOAD_URL } else { $publishedUrl }
        if (-not $url) { throw 'this copy of the script is not from a release. Set CORPUS_DOWNLOAD_URL.' }
        if (-not [Environment]::Is64BitOperatingSystem) { throw 'there is no released program for 32-bit Windows.' }
        $folder = if ($env:CORPUS_INSTALL_DIR) {
            $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($env:CORPUS_INSTALL_DIR)
        } else {
            [IO.Path]::Combine($env:USERPROFILE, '.local', 'bin')
        }
        # Old settings leave out TLS 1.2. Zero lets Windows choose.
        if ([int] $protocols -ne 0) { [Net.ServicePointManager]::SecurityProtocol = $protocols -bor [Net.SecurityProtocolType]::Tls12 }
        $version = Install-Program (Get-VerifiedArchive $url.TrimEnd('/')) $folder
    } catch {
        throw "corpus was not installed: $($_.Exception.GetBaseException().Message)"
    } finally {
        [Net.ServicePointManager]::SecurityProtocol = $protocols
    }

    Write-Host "Installed $version in $folder"
    if (-not $env:CORPUS_INSTALL_DIR) { Add-ToPath $folder }
    $found = Get-Command corpus.exe -CommandType Application -ErrorAction SilentlyContinue | Select-Object -First 1
    if (-not $found) {
        Write-Host 'That folder is not on your PATH.'
    } elseif ($found.Path -ne [IO.Path]::Combine($folder, 'corpus.exe')) {
        Write-Host "Another corpus comes first on your PATH. Remove it to use the new one: $($found.Path)"
    } else {
        Write-Host 'To try it, run: corpus demo'
    }
}
