<?xml version="1.0" encoding="UTF-8"?>
<!-- jalcbridge-site 1 {"kind":"list","path":"sitemap.xml"} -->
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.301/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.304/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.307/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.308/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.309/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.310/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.311/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.313/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.314/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.316/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.317/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.318/</loc></url>
<url><loc>https://repo.mihon-u.ac.jp/doi/researchmap.research_projects.201/</loc></url>
</urlset>
